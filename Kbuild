# SPDX-License-Identifier: GPL-2.0-only

# Outside a kernel tree there is no Kconfig step, so every driver is a module.
ifneq ($(KBUILD_EXTMOD),)
export CONFIG_DRM_SSD13XX := m
export CONFIG_DRM_SSD1322 := m
export CONFIG_DRM_SSD1333 := m
export CONFIG_DRM_SSD1351 := m
export CONFIG_TOUCHSCREEN_FT5426 := m
endif

obj-y += drivers/
