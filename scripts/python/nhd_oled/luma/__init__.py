# SPDX-License-Identifier: GPL-2.0-only
"""nhd_oled.device, and the changes to luma.oled's classes. No other package imports luma."""
