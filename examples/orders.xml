<?xml version="1.0" encoding="UTF-8"?>
<orders shop="Skerry Haven Chandlery" currency="EUR">
  <order id="1041" date="2025-03-03" boat="fleet.xml#petrel">
    <line part="QX-204"><item>Bilge pump, 24 V</item><quantity>1</quantity><price>189.00</price></line>
    <line part="HS-38"><item>Hose, 38 mm, by the metre</item><quantity>4</quantity><price>7.50</price></line>
  </order>
  <order id="1042" date="2025-03-11" boat="fleet.xml#teacup">
    <line part="RP-10"><item>Pot rope, 220 m coil</item><quantity>2</quantity><price>41.00</price></line>
  </order>
  <order id="1043" date="2025-04-02" boat="fleet.xml#marigold">
    <line part="FH-2"><item>Fog horn, twin trumpet</item><quantity>1</quantity><price>264.00</price></line>
    <line part="LJ-150"><item>Lifejacket, child's</item><quantity>6</quantity><price>32.50</price></line>
  </order>
  <order id="1044" date="2025-04-19" boat="fleet.xml#vigil">
    <line part="FL-R"><item>Red parachute flare</item><quantity>12</quantity><price>28.00</price></line>
  </order>
  <order id="1045" date="2025-05-06" boat="fleet.xml#petrel">
    <line part="QX-204-I"><item>Impeller for bilge pump</item><quantity>2</quantity><price>16.25</price></line>
  </order>
</orders>
