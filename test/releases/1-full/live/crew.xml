<!DOCTYPE crew SYSTEM "crew.dtd">
<crew>
  <hand id="ana" mate="bo"><name>Ana of &port;</name><says>&motto;</says></hand>
  <hand id="di"><name>Di</name></hand><hand id="bo" rank="cook"><name>Bosun Bo</name></hand>
  
</crew>
