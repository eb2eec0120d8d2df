<?xml version="1.0" encoding="UTF-8"?>
<!DOCTYPE harbour [
  <!ATTLIST boat id ID #REQUIRED skipper IDREF #REQUIRED crew IDREFS #IMPLIED kind CDATA "fishing">
  <!ATTLIST person id ID #REQUIRED>
  <!ENTITY home "Skerry Haven">
]>
<harbour name="&home;">
  <boats>
    <boat id="petrel" skipper="ines" crew="tomas haneul">
      <name>Storm Petrel</name>
      <built>1987</built>
      <length unit="m">14.2</length>
      <note>Steel trawler. New bilge pump fitted in March, part QX-204.</note>
    </boat>
    <boat id="marigold" skipper="oskar" crew="tomas" kind="ferry">
      <name>Marigold</name>
      <built>2004</built>
      <length unit="m">22.5</length>
      <note>Carries forty passengers and the post. Does not sail in fog.</note>
    </boat>
    <boat id="vigil" skipper="haneul" crew="ines oskar zoe" kind="lifeboat">
      <name>Vigil</name>
      <built>2016</built>
      <length unit="m">16.0</length>
      <note>Self-righting. Launches from the slip below the lighthouse at any tide.</note>
    </boat>
    <boat id="teacup" skipper="zoe">
      <name>Teacup</name>
      <built>1962</built>
      <length unit="m">6.1</length>
      <note>Clinker-built in larch. Sets lobster pots along the salt marsh.</note>
    </boat>
  </boats>
  <people>
    <person id="ines"><name>Inês Carvalho</name><home>&home;</home></person>
    <person id="oskar"><name>Oskar Lindqvist</name><home>&home;</home></person>
    <person id="haneul"><name>Kim Haneul</name><home>Gull Point</home></person>
    <person id="tomas"><name>Tomás Breen</name><home>Gull Point</home></person>
    <person id="zoe"><name>Zoë Marsh</name><home>&home;</home></person>
  </people>
</harbour>
