# SPDX-License-Identifier: MIT
"""The parts of nhd-oled-check. They need libfdt and smbus2, but not Pillow."""
