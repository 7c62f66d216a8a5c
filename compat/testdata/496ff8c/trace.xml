<fcd-export>
  <timestep time="0.00">
    <vehicle id="0" x="0" y="0" angle="90" speed="20"/>
    <vehicle id="1" x="50" y="0" angle="90" speed="20"/>
  </timestep>
  <timestep time="1.00">
    <vehicle id="0" x="20" y="0" angle="90" speed="20"/>
    <vehicle id="1" x="70" y="0" angle="90" speed="20"/>
  </timestep>
  <timestep time="2.00">
    <vehicle id="0" x="40" y="0" angle="90" speed="20"/>
    <vehicle id="1" x="90" y="0" angle="90" speed="20"/>
  </timestep>
</fcd-export>
