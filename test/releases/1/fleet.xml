<!DOCTYPE fleet SYSTEM "fleet.dtd"><fleet><boat code="a" tows="b"><name>Vigil of &home;</name></boat><boat code="c"><name>Marigold</name></boat><boat code="b"><name>Teacup</name></boat></fleet>
