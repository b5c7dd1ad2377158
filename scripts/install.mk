# SPDX-License-Identifier: GPL-2.0-only
#
# Installing and packaging. DKMS and udev look only below /usr, so there is no PREFIX.

VERSION := $(shell sed -n 's/^PACKAGE_VERSION=//p' dkms.conf)
SHARE := /usr/share/nhd-oled
DKMS_SOURCE := $(SHARE)/dkms/nhd-oled-$(VERSION)
# The units go below /lib, since Debian 12's debhelper does not look for them below /usr.
UNITS := /lib/systemd/system
PYTHON_MODULES := /usr/lib/python3/dist-packages
HOOKS := /etc/kernel/postinst.d/00-nhd-oled /etc/kernel/header_postinst.d/00-nhd-oled
LATE_HOOK := /etc/kernel/postinst.d/zzz-nhd-oled
TOOLS := dkms device-tree-compiler cpp python3
HAS_SYSTEMD := [ -d /run/systemd/system ]
QUIETLY = $(MAKE) --silent --no-print-directory
# This copies and deletes the files. -S keeps it from any Python library but the standard one.
INSTALLER := PYTHONPATH=scripts/python PATH="$$PATH:/usr/sbin" /usr/bin/python3 -BS \
	-m nhd_oled.install

DKMS_FILES = dkms.conf Makefile Kbuild Kconfig $(shell find drivers -name 'Kbuild*' -o \
	-name '*.[ch]' ! -name '*.mod.c' ! -name detected.h)

.PHONY: install uninstall stage replace-files may-install deb

may-install:
	@test "$$(id -u)" = 0 || { echo "Run this with sudo." >&2; exit 1; }
	@! dpkg -S $(SHARE)/setup >/dev/null 2>&1 || { \
		echo "The package nhd-oled-dkms is installed: remove it with apt first." >&2; exit 1; }

# With DESTDIR, only the files below it are copied or deleted.
ifdef DESTDIR
install: replace-files

uninstall:
	@$(INSTALLER) remove "$(DESTDIR)"
else
# The byte code is compiled here, since a user's program cannot write it and a Pi is slow without.
install: may-install
	@for tool in dkms $(DTC) cpp /usr/bin/python3; do command -v $$tool >/dev/null || { \
		echo "First run: sudo apt install --no-install-recommends $(TOOLS)" >&2; exit 1; }; done
	$(QUIETLY) replace-files
	/usr/bin/python3 -m compileall -q $(SHARE)/nhd_oled
	if $(HAS_SYSTEMD); then systemctl daemon-reload; systemctl try-restart nhd-oled-care || true; fi
	$(SHARE)/setup install

# The service is stopped first, since it needs its files to put the panels back.
uninstall: may-install
	if [ -e $(UNITS)/nhd-oled-care.service ] && $(HAS_SYSTEMD); then systemctl stop nhd-oled-care; fi
	@$(INSTALLER) remove /
	if $(HAS_SYSTEMD); then systemctl daemon-reload; fi
endif

replace-files: dtbs
	@set -e; stage=$$(mktemp -d); trap 'rm -rf "$$stage"' EXIT; \
	$(QUIETLY) stage STAGE="$$stage"; $(INSTALLER) replace "$(DESTDIR)/" "$$stage"

# Lay out every file in the new folder STAGE, for the installer or for the package.
stage: dtbs
	$(if $(STAGE),,$(error Set STAGE to a new folder))
	for file in $(DKMS_FILES); do \
		install -D -m 644 $$file "$(STAGE)$(DKMS_SOURCE)/$$file" || exit; done
	$(QUIETLY) headers_install INSTALL_HDR_PATH="$(STAGE)/usr"
	install -D -m 644 -t "$(STAGE)$(SHARE)/dtbo" $(OVERLAYS)
	for file in $$(find scripts/python/nhd_oled -name '*.py' -printf 'nhd_oled/%P\n'); do \
		install -D -m 644 scripts/python/$$file "$(STAGE)$(SHARE)/$$file" || exit; done
	install -t "$(STAGE)$(SHARE)" \
		$(addprefix scripts/install/,is-default-panel move-console touch-output) \
		$(addprefix scripts/python/,setup overlays $(addprefix nhd-oled-,care check lend show))
	install -m 644 -t "$(STAGE)$(SHARE)" scripts/install/care.conf
	echo $(VERSION) >"$(STAGE)$(SHARE)/version"
	chmod 644 "$(STAGE)$(SHARE)/version"
	install -D -m 644 -t "$(STAGE)/etc/nhd-oled" scripts/install/care.conf
	install -D -m 644 -t "$(STAGE)$(UNITS)" scripts/install/*.service
	install -D -m 644 -t "$(STAGE)/usr/lib/udev/rules.d" scripts/install/*.rules
	install -D -m 644 -t "$(STAGE)/usr/share/man/man8" scripts/install/*.8
	install -D -m 644 -t "$(STAGE)/usr/share/man/man1" scripts/install/*.1
	for hook in $(HOOKS); do \
		install -D scripts/install/kernel-hook "$(STAGE)$$hook" || exit; done
	install scripts/install/overlays-hook "$(STAGE)$(LATE_HOOK)"
	install -d "$(STAGE)/usr/bin" "$(STAGE)/usr/sbin" "$(STAGE)$(PYTHON_MODULES)"
	ln -s $(addprefix ../share/nhd-oled/nhd-oled-,care lend show) "$(STAGE)/usr/bin"
	ln -s ../share/nhd-oled/nhd-oled-check "$(STAGE)/usr/sbin"
	ln -s ../../../share/nhd-oled/nhd_oled "$(STAGE)$(PYTHON_MODULES)"

# Build the package from a copy, since dpkg-buildpackage writes beside the source.
deb:
	@tests/install-packages deb
	set -e; work=$$(mktemp -d); trap 'rm -rf "$$work"' EXIT; mkdir "$$work/nhd-oled"; \
	cp -r Documentation Kbuild Kconfig Makefile README.md debian dkms.conf drivers dts scripts \
		"$$work/nhd-oled"; \
	(cd "$$work/nhd-oled" && dpkg-buildpackage --build=binary --no-sign); \
	cp "$$work/nhd-oled-dkms_$(VERSION)_all.deb" .
