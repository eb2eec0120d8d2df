<?xml version="1.0" encoding="UTF-8"?>
<logbook station="Gull Point lighthouse">
  <entry date="2025-02-27" wind="3">
    <title>A quiet night</title>
    <p>Lamp lit at dusk. Cleaned the lens and wound the clock.</p>
    <p>Two seals asleep on the slip, and a heron in the <place>salt marsh</place>.</p>
  </entry>
  <entry date="2025-03-01" wind="9">
    <title>The gale</title>
    <p>Glass falling since noon. By midnight the spray was reaching the gallery.</p>
    <p>The <boat ref="fleet.xml#petrel">Storm Petrel</boat> called: her pump had failed.</p>
    <p><boat ref="fleet.xml#vigil">Vigil</boat> towed her in by dawn, all hands safe.</p>
  </entry>
  <entry date="2025-03-30" wind="1">
    <title>Fog</title>
    <p>Thick fog all day. Sounded the horn every minute for eleven hours.</p>
    <p>The ferry <boat ref="fleet.xml#marigold">Marigold</boat> waited out the fog at anchor.</p>
  </entry>
  <entry date="2025-04-22" wind="4">
    <title>Visitors</title>
    <p>A school came to see the lamp. One child asked who keeps the keeper awake.</p>
    <p>Told her it is the <em>kettle</em>.</p>
  </entry>
</logbook>
