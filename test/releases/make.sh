#!/bin/sh
# Writes the store that stands for a store format: test/releases/make.sh XMLEDGE FOLDER
#
# Run it once for each new format, into a new folder, and add a script like
# scripts/release-1.txtar. Never write a released store again. It needs to
# create /srv/xmledge-release, since a store records its files' absolute paths.
set -eu
xmledge=$(realpath "$1") out=$(realpath "$2") data=/srv/xmledge-release
mkdir "$data"
trap 'rm -r "$data"' EXIT
cd "$data"
export XMLEDGE_DB="$data/.store/x.db" XMLEDGE_CONFIG="$data/.settings.toml"

cat >"$XMLEDGE_CONFIG" <<END
[[folder]]
path = "$data"
archive = true

[[standing]]
name = "pumps"
lang = "keyword"
query = "pump"
END
echo '<!ENTITY home "Skerry Haven"><!ATTLIST boat code ID #REQUIRED tows IDREF #IMPLIED kind CDATA "fishing">' >fleet.dtd
echo '<!DOCTYPE fleet SYSTEM "fleet.dtd"><fleet><boat code="a" tows="b"><name>Vigil of &home;</name></boat><boat code="b"><name>Teacup</name></boat></fleet>' >fleet.xml
echo '<?xml version="1.0" encoding="EUC-KR"?><일기 xmlns="urn:diary">등대를 보았다</일기>' | iconv -f UTF-8 -t EUC-KR >diary.xml
{ echo '<log>'; seq 3000 | sed 's|.*|<entry n="&">tide &</entry>|'; echo '</log>'; } | gzip -n >log.xml.gz
echo '<note>bilge pump</note>' >gone.xml
echo '<note>last good version</note>' >stale.xml
echo '<note>' >broken.xml

await() { until "$@" >/dev/null 2>&1; do sleep 0.2; done; }
says() { pattern=$1; shift; "$xmledge" "$@" | grep -q "$pattern"; }
"$xmledge" watch --listen off &
await says '"documents":5,.*"pending":0' status --format json
await says pump sql 'SELECT * FROM standing_results'
kill $!
wait $!

"$xmledge" edit insert-after fleet.xml --node 1.1 --xml '<boat code="c"><name>Marigold</name></boat>'
"$xmledge" view add boats --rows //boat --column code=@code --column name=name
"$xmledge" view add names --lang regpath 'v(n) :- x (boat.name) n'
rm gone.xml
echo '<note>cut short' >stale.xml
"$xmledge" index "$data" || [ $? = 1 ]
"$xmledge" backup "$out/store.db"
cp fleet.xml diary.xml log.xml.gz "$out"
