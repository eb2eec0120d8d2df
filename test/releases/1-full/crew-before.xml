<!DOCTYPE crew SYSTEM "crew.dtd">
<crew>
  <hand id="ana" mate="bo"><name>Ana of &port;</name><says>&motto;</says></hand>
  <hand id="bo" rank="cook"><name>Bo</name></hand>
  <hand id="cy"><name>Cy</name></hand>
</crew>
