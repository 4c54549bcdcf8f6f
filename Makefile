# Every target does its own set-up in $(VENV), and needs only Python 3.11+ and a C++20 compiler.

PYTHON ?= python3
VENV ?= .venv
# Further arguments for pytest, as in: make test ARGS="-k findley"
ARGS ?=
# The processes of make test. JOBS=0 runs the tests in pytest's own, as a debugger needs.
JOBS ?= auto
# The one instruction set that clang-tidy and the sanitizers look at.
ISA ?= $(if $(filter arm64 aarch64,$(shell uname -m)),neon,avx2)

BIN := $(VENV)/bin
export PATH := $(abspath $(BIN)):$(PATH)
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --no-compile
BUILD := $(INSTALL) --no-build-isolation
EDITABLE := $(BUILD) --config-settings build-dir=build/release --editable
CXX_FILES := $(shell find cpp benchmarks tests -name '*.[ch]pp')
KERNEL_TESTS := $(addprefix tests/,numeric loads planes criteria paths plans analysis export vibration)

BUILD_REQUIRES := import tomllib; \
	print(*tomllib.load(open('pyproject.toml', 'rb'))['build-system']['requires'])

.PHONY: demo install test lint format docs bench sanitize clean
.NOTPARALLEL:

demo: $(VENV)/.built
	$(BIN)/critplane demo

install: $(VENV)/.built $(VENV)/.development

test: install
	$(BIN)/python -m pytest --numprocesses $(JOBS) --dist loadfile $(ARGS)

docs: install
	$(BIN)/mkdocs build --strict

bench: install
	$(BIN)/python -m pytest benchmarks $(ARGS)

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	$(BIN)/check-jsonschema --builtin-schema vendor.github-workflows .github/workflows/*.yml
	$(BIN)/zizmor --offline --quiet .github/workflows
	$(BIN)/shellcheck .ci/run .ci/packages
	$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)
	$(BIN)/cmake -S . -B build/lint -G Ninja --log-level=WARNING -DCMAKE_BUILD_TYPE=Release \
		-DCRITPLANE_ISAS=$(ISA) -DPython_EXECUTABLE="$(abspath $(BIN))/python" \
		-Dpybind11_DIR="$$($(BIN)/python -c 'import pybind11; print(pybind11.get_cmake_dir())')"
	find cpp -name '*.cpp' | xargs -n 1 -P "$$(getconf _NPROCESSORS_ONLN)" \
		$(BIN)/clang-tidy --quiet -p build/lint

format: install
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .
	$(BIN)/clang-format -i $(CXX_FILES)

# For GCC on Linux. -S keeps the editable install from hiding this build. Python was not built with
# the sanitizer, so its library is preloaded, and Python's own leaks are not reported.
sanitize: install
	$(BUILD) --no-deps --upgrade --target build/sanitize/site . \
		--config-settings build-dir=build/sanitize/cmake \
		--config-settings install.strip=false \
		--config-settings cmake.define.CRITPLANE_SANITIZE=ON \
		--config-settings cmake.define.CRITPLANE_ISAS=$(ISA)
	PYTHONPATH="$(CURDIR)/build/sanitize/site:$$($(BIN)/python -c \
		'import site; print(site.getsitepackages()[0])')" \
	LD_PRELOAD="$$($(CXX) -print-file-name=libasan.so) $$($(CXX) -print-file-name=libstdc++.so)" \
	ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1 UBSAN_OPTIONS=print_stacktrace=1 \
		$(BIN)/python -S -m pytest --capture=sys -m "not unsanitized" $(KERNEL_TESTS) $(ARGS)

clean:
	rm -rf "$(VENV)" build dist

$(VENV)/.tools: pyproject.toml
	@$(PYTHON) -c "import sys; sys.version_info >= (3, 11) or \
		sys.exit('critplane needs Python 3.11 or later: make PYTHON=python3.11')"
	test -x $(BIN)/pip || $(PYTHON) -m venv $(VENV)
	$(INSTALL) "pip>=25.1" cmake ninja $$($(BIN)/python -c "$(BUILD_REQUIRES)")
	touch $@

# Folders are listed too, as removing a file changes only its folder.
$(VENV)/.built: $(VENV)/.tools CMakeLists.txt $(shell find cpp)
	@echo "Compiling the kernel. The first time takes a few minutes."
	$(EDITABLE) .
	touch $@

# .ci/packages tests [all], whose pyNastran holds NumPy below 2.
$(VENV)/.development: $(VENV)/.tools
	$(EDITABLE) ".[numpy2]" --group test --group lint --group docs --group bench
	touch $@
