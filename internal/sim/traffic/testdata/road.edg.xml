<edges>
  <edge id="out" from="a" to="b" numLanes="2" speed="20" sidewalkWidth="2"/>
  <edge id="back" from="b" to="a" numLanes="2" speed="20"/>
</edges>
