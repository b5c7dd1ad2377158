# SPDX-License-Identifier: MIT
"""nhd_oled.device, and the changes to luma.oled's classes. No other package imports luma."""
