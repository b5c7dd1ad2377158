# SPDX-License-Identifier: GPL-2.0-only
"""The virtual board: kernels, device trees and a QEMU machine to run the drivers in."""
