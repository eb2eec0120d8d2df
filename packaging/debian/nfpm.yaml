# Read by packaging/build, which fills dist/stage first.
name: xmledge
version: ${VERSION}
arch: ${ARCH}
platform: linux
section: database
priority: optional
maintainer: The xmledge project
license: MIT
description: |
  index folders of XML, then query and search them
  xmledge watches folders, indexes their XML into one SQLite file, and answers
  XQuery, keyword, regular path and streaming queries from the command line,
  a local page and an HTTP API.
depends:
  - adduser
scripts:
  postinstall: packaging/debian/postinst
  preremove: packaging/debian/prerm
  postremove: packaging/debian/postrm
contents:
  - { src: dist/stage/xmledge, dst: /usr/bin/xmledge }
  - { src: packaging/debian/xmledge.toml, dst: /etc/xmledge/xmledge.toml, type: config }
  - { dst: /etc/xmledge/plugins, type: dir }
  - { src: packaging/debian/xmledge.service, dst: /lib/systemd/system/xmledge.service }
  - { src: dist/stage/xmledge.1.gz, dst: /usr/share/man/man1/xmledge.1.gz }
  - { src: dist/stage/completion.bash, dst: /usr/share/bash-completion/completions/xmledge }
  - { src: dist/stage/completion.zsh, dst: /usr/share/zsh/vendor-completions/_xmledge }
  - { src: dist/stage/completion.fish, dst: /usr/share/fish/vendor_completions.d/xmledge.fish }
  - { src: LICENSE, dst: /usr/share/doc/xmledge/copyright }
  - { src: dist/stage/NOTICES, dst: /usr/share/doc/xmledge/NOTICES }
  - { src: README.md, dst: /usr/share/doc/xmledge/README.md }
  - { src: conf/example.toml, dst: /usr/share/doc/xmledge/conf/example.toml }
  - { src: docs, dst: /usr/share/doc/xmledge/docs, type: tree }
  - { src: examples, dst: /usr/share/doc/xmledge/examples, type: tree }
