# SPDX-License-Identifier: MIT

# In a clone of nhd-oled the headers are here. "make install" puts them in /usr/include.
CPPFLAGS += -I../../../scripts/include
CFLAGS += -O2 -Wall

meter: meter.o
