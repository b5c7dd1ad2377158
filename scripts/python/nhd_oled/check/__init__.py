# SPDX-License-Identifier: GPL-2.0-only
"""The parts of nhd-oled-check. They need libfdt and smbus2, but not Pillow."""
