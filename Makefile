# make demo, make test and the rest set themselves up. docs/contributing.md describes each target.

VENV ?= .venv
BIN := $(VENV)/bin
HAR_DATA ?= $(abspath ../shared/data)
export HAR_DATA

# A sourced ROS is used as it is, with its own Python and NumPy. Without one, ROS comes as wheels.
SOURCED := $(if $(ROS_DISTRO),$(shell python3 -c 'import rclpy' 2>/dev/null && echo yes))
ifeq ($(SOURCED),yes)
PYTHON ?= python3
VENV_FLAGS := --system-site-packages
PINS ?= $(VENV)/system-numpy.txt
WHEELS :=
else
SUITS := import sys; sys.exit(sys.version_info[:2] not in ((3, 11), (3, 12)))
PYTHON ?= $(shell for p in python3 python3.12 python3.11; do $$p -c '$(SUITS)' 2>/dev/null && echo $$p && break; done)
PINS ?= constraints/libraries.txt constraints/jazzy.txt
WHEELS ?= ros
endif
EXTRAS ?= all,bench,dev

# The ROS wheels set these for the environment that they are in; another must not inherit them.
ifdef _ROS_WHEELS_BOOTSTRAP_COMPLETE
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE LD_LIBRARY_PATH
endif

COMMA := ,
BUILT_FROM := setup.py $(PINS) $(wildcard har_symbolic/symbolic/csrc/* har_symbolic/*/*.c)
install = $(BIN)/python -m pip install --quiet $(addprefix -c ,$(PINS)) -e '.$(if $(1),[$(1)])'

.PHONY: demo setup test lint unit test-floor test-jazzy test-kilted check-install models fuzz

demo: $(VENV)/demo.done
	@ROS_AUTOMATIC_DISCOVERY_RANGE=$${ROS_AUTOMATIC_DISCOVERY_RANGE:-LOCALHOST} $(BIN)/har-symbolic \
		$(if $(SOURCE),run --source '$(SOURCE)' --speed $(or $(SPEED),10),demo $(if $(SPEED),--speed $(SPEED)))

setup: $(VENV)/setup.done

test: lint unit

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

# Node tests mostly wait, so there are more workers than a small machine has cores.
unit: setup
	$(BIN)/python -m pytest -n 3 --dist worksteal $(PYTEST)

test-floor: setup
	$(BIN)/python .ci/check_install.py wheel --on floor

test-jazzy:
	$(MAKE) unit VENV=.venv-jazzy PYTHON='PYENV_VERSION=3.12 python3.12' \
		EXTRAS=live,report,baseline,dask,test \
		PINS='constraints/ubuntu-24.04.txt constraints/jazzy.txt'

test-kilted:
	$(MAKE) unit VENV=.venv-kilted WHEELS=ros-kilted EXTRAS=all,test \
		PINS='constraints/libraries.txt constraints/kilted.txt'

check-install: setup
	$(BIN)/python .ci/check_install.py $(or $(FROM),wheel sdist git) $(if $(ON),--on $(ON))

models: setup
	$(BIN)/python -m benchmarks.build_models $(NAMES)

fuzz: setup
	$(BIN)/python -m pip install --quiet atheris
	$(BIN)/python -m benchmarks.fuzz --seconds $(or $(SECONDS),60)

$(BIN)/python:
	$(if $(PYTHON),,$(error The ROS wheels need Python 3.11 or 3.12: install one, or source a ROS 2))
	$(PYTHON) -m venv $(VENV_FLAGS) $(VENV)

$(VENV)/system-numpy.txt: | $(BIN)/python
	$(PYTHON) -c 'import numpy; print(f"numpy=={numpy.__version__}")' > $@

$(VENV)/demo.done: $(BUILT_FROM) | $(BIN)/python
	@echo 'Installing into $(VENV); the first time takes about a minute.'
	$(call install,$(WHEELS))
	@touch $@

$(VENV)/setup.done: $(BUILT_FROM) | $(BIN)/python
	@echo 'Installing into $(VENV); the first time takes a few minutes.'
	$(call install,$(EXTRAS)$(if $(WHEELS),$(COMMA)$(WHEELS)))
	@touch $@ $(VENV)/demo.done
