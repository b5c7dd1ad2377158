# SPDX-License-Identifier: GPL-2.0-only
#
# The targets that use the virtual board. Each installs what it needs.

# Debian's own Python, which sees Debian's packages
export PYTHON ?= /usr/bin/python3
RIG = PYTHONPATH=tests:scripts/python PYTHONDONTWRITEBYTECODE=1 $(PYTHON)

# Pass ARGS on unexpanded, or make would take a $5 in it for a variable.
override ARGS := $(value ARGS)
export ARGS

.PHONY: demo try record lint test test-all test-release bench

demo:
	@tests/install-packages board
	@$(RIG) -m demo

# exec replaces the shell, which would die of Ctrl-C and have make report an error.
try:
	@tests/install-packages board try
	@exec env $(RIG) -m live

record:
	@tests/install-packages board
	@exec env $(RIG) -m live.record

# The linters are no part of test, because each of their versions objects to other things.
lint:
	@tests/install-packages board test try lint
	@cd tests && $(PYTHON) -B -m pytest -q lint

# test-all includes test, so together they run each case once.
ifneq ($(filter test-all,$(MAKECMDGOALS)),)
test:
	@:
else
test:
	@tests/install-packages board test try $(if $(KERNEL),matrix)
	@$(RIG) -m runner
endif

test-all:
	@tests/install-packages board test try lint matrix deb package browser project
	@$(RIG) -m runner --all

# These cases are too slow for every change: other people's programs, and new systems.
test-release:
	@tests/install-packages board test package
	@cd tests && $(PYTHON) -B -m pytest -v -rfEs release

bench:
	@tests/install-packages board bench
	@$(RIG) -m bench
