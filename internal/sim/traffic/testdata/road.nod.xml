<nodes>
  <!-- Degrees, by Detroit: netconvert projects them. -->
  <node id="a" x="-83.065" y="42.350"/>
  <node id="b" x="-83.060" y="42.352"/>
</nodes>
