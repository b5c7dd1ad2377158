# SPDX-License-Identifier: GPL-2.0-only

# Inside a kernel tree, kbuild reads Kbuild instead of this file. ARCH and CROSS_COMPILE pass
# through to the kernel's make. Yocto's module class names the kernel with KERNEL_SRC and O.
KDIR ?= $(or $(KERNEL_SRC),/lib/modules/$(shell uname -r)/build)
DTC ?= dtc

OVERLAYS := $(patsubst %.dtso,%.dtbo,$(wildcard dts/*.dtso))

absolute = $(if $(filter /% ~%,$(1)),$(1),$(CURDIR)/$(1))

# Turn off the checks that take an overlay's fragments for a whole tree.
DTC_FLAGS := -@ -Wno-unit_address_vs_reg -Wno-unique_unit_address -Wno-interrupts_property \
	     -Wno-gpios_property

.PHONY: all modules modules_install dtbs dtbs_install headers_install has-kernel clean

# Leave out the overlays for Yocto's module class, which builds this target and provides no dtc.
all: modules $(if $(KERNEL_SRC),,dtbs)

has-kernel:
	@test -e "$(KDIR)/Makefile" || { \
		echo "No kernel headers in $(KDIR): install them, or set KDIR." >&2; exit 1; }

modules: has-kernel
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" modules

# INSTALL_MOD_PATH is made absolute, since kbuild would look for it from the kernel's folder.
modules_install: has-kernel $(filter all modules,$(MAKECMDGOALS))
	@test -e modules.order || { echo "The modules are not built: run make modules." >&2; exit 1; }
	$(MAKE) -C "$(KDIR)" M="$(CURDIR)" modules_install \
		$(if $(INSTALL_MOD_PATH),INSTALL_MOD_PATH=$(call absolute,$(INSTALL_MOD_PATH)))

dtbs: $(OVERLAYS)

dts/%.dtbo: dts/%.dtso $(wildcard dts/include/*)
	source=$$(cpp -nostdinc -I dts/include -undef -x assembler-with-cpp $<) && \
		printf '%s\n' "$$source" | $(DTC) $(DTC_FLAGS) -I dts -O dtb -o $@ -

# A Raspberry Pi's firmware looks for overlays in this folder beside the board's own tree.
dtbs_install: dtbs
	$(if $(INSTALL_DTBS_PATH),,$(error Set INSTALL_DTBS_PATH to the folder that holds overlays/))
	install -D -m 644 -t "$(INSTALL_DTBS_PATH)/overlays" $(OVERLAYS)

headers_install:
	$(if $(INSTALL_HDR_PATH),,$(error Set INSTALL_HDR_PATH to the folder that holds include/))
	install -D -m 644 -t "$(INSTALL_HDR_PATH)/include" scripts/include/*.h

clean:
	find . -name .git -prune -o -type f \( -name '*.o' -o -name '*.ko' -o -name '*.mod' \
		-o -name '*.mod.c' -o -name '.*.cmd' -o -name '.*.o.d' -o -name '*.result' \
		-o -name detected.h -o -name modules.order -o -name Module.symvers \) -exec rm {} +
	rm -f $(OVERLAYS)

# These two are optional, since DKMS's copy of the source has neither.
-include scripts/install.mk tests/targets.mk
