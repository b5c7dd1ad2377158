# SPDX-License-Identifier: GPL-2.0-only
"""The guest's devices, used through the same system calls as any program makes."""
