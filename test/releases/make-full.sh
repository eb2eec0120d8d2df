#!/bin/sh
# Writes a store with every kind of truth in it: test/releases/make-full.sh XMLEDGE FOLDER
#
# Like make.sh, it is run once for a format, by the program that released it.
# FOLDER also gets the files, so that a test can put them back and undo the edits.
set -eu
xmledge=$(realpath "$1") out=$(realpath "$2") data=/srv/xmledge-release
mkdir "$data"
trap 'rm -r "$data"' EXIT
cd "$data"
mkdir archive live .plugins
export XMLEDGE_DB="$data/.store/x.db" XMLEDGE_CONFIG="$data/.settings.toml"

cat >"$XMLEDGE_CONFIG" <<END
[plugins]
dir = "$data/.plugins"

[[folder]]
path = "$data/archive"
archive = true

[[view]]
name = "readings"
rows = "//reading"
columns = ["gauge=@gauge", "level:real=."]

[[standing]]
name = "leaks"
lang = "keyword"
query = "leak"

[[standing]]
name = "high"
query = 'stream("gauge")//reading[. > 4]'
sources = { gauge = "$data/gauge.feed" }
END
cat >live/crew.dtd <<'END'
<!ENTITY port "Skerry Haven">
<!ENTITY motto SYSTEM "motto.txt">
<!ATTLIST hand id ID #REQUIRED mate IDREF #IMPLIED rank CDATA "deckhand">
END
printf 'Slow and sure' >live/motto.txt
cat >live/crew.xml <<'END'
<!DOCTYPE crew SYSTEM "crew.dtd">
<crew>
  <hand id="ana" mate="bo"><name>Ana of &port;</name><says>&motto;</says></hand>
  <hand id="bo" rank="cook"><name>Bo</name></hand>
  <hand id="cy"><name>Cy</name></hand>
</crew>
END
{ echo '<readings>'; seq 2000 | awk '{ printf "<reading gauge=\"g%d\">%d.5</reading>\n", $1 % 4, $1 % 7 }'; echo '</readings>'; } | gzip -n >live/readings.xml.gz
echo '<?xml version="1.0" encoding="UTF-16"?><note>café at the quay</note>' | iconv -f UTF-8 -t UTF-16 >live/wide.xml
echo '<testsuite name="pumps"><testcase name="primes"><failure message="dry"/></testcase></testsuite>' >live/tests.xml
printf '\n<?xml version="1.0"?><note>mended</note>\n' >live/mended.xml
echo '<note>a leak in the hold</note>' >archive/leak.xml
echo '<note>packed and put away</note>' | gzip -n >archive/packed.xml.gz
printf '<feed><reading>3</reading><reading>5</reading><reading>6</reading></feed>\n' >gauge.feed

await() { until "$@" >/dev/null 2>&1; do sleep 0.2; done; }
says() { pattern=$1; shift; "$xmledge" "$@" | grep -q "$pattern"; }
"$xmledge" watch live --listen off &
await says '"documents":7,.*"pending":0' status --format json
await says '^3$' sql 'SELECT count(*) FROM standing_results' --format csv
kill $!
wait $!

cp live/crew.xml "$out/crew-before.xml"
"$xmledge" edit insert-before live/crew.xml --node 1.4 --xml '<hand id="di"><name>Di</name></hand>'
"$xmledge" edit replace live/crew.xml --node 1.4.1 --xml '<name>Bosun Bo</name>'
"$xmledge" edit delete live/crew.xml --node 1.6
"$xmledge" view add hands --rows //hand --column id=@id --column 'mate=@mate=>hand/name'
"$xmledge" view add names --lang regpath 'v(n) :- x (hand.name) n'
"$xmledge" view add failures --plugin junit-failures
cp archive/packed.xml.gz "$out"
rm archive/*
"$xmledge" index archive live
"$xmledge" backup "$out/store.db"
cp -r live "$out"
