<routes>
  <flow id="out" from="out" to="out" begin="0" end="20" period="3" departSpeed="max"/>
  <flow id="zurück" from="back" to="back" begin="0" end="20" period="4" departSpeed="max"/>
  <person id="walker" depart="0"><walk edges="out" arrivalPos="20"/></person>
</routes>
