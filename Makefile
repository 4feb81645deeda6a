# Everything happens in .venv, which the first run makes.

PYTHON ?= python3
BIN := .venv/bin
CXX_FILES = $(shell git ls-files '*.h' '*.cpp')

.PHONY: demo install test lint format bench reference clean

## Install the package and find the tempo of a synthesised piece.
demo: install
	$(BIN)/stem-tempo --demo

install: EXTRAS = all
test: EXTRAS = test
bench: EXTRAS = bench

# The build folder is kept, so that only what has changed is compiled again.
INSTALL = $(BIN)/pip install --quiet ".[$(EXTRAS)]" --config-settings build-dir=build/python $(PIP_FLAGS)

install: | .venv
	$(INSTALL)

test: | .venv
	$(INSTALL)
	$(BIN)/pytest --numprocesses auto

lint: | .venv
	$(INSTALL)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/clang-format --dry-run --Werror $(CXX_FILES)
	$(BIN)/mypy
	$(BIN)/lint-imports
lint: EXTRAS = test,lint

format:
	$(BIN)/ruff check --fix-only
	$(BIN)/ruff format
	$(BIN)/clang-format -i $(CXX_FILES)

## SONGS is a folder of twelve songs or more, for the command line's figures. It may be left out.
bench: | .venv
	$(INSTALL)
	$(BIN)/python -m benchmarks.speed
	$(BIN)/python -m benchmarks.decoding $(SONGS)
	$(BIN)/python -m benchmarks.library $(SONGS) --only startup songs

## The API reference, from the docstrings, in build/reference.
reference: EXTRAS = all,docs
reference: | .venv
	$(INSTALL)
	$(BIN)/python docs/make_reference.py build/reference

clean:
	rm -rf .venv build dist

.venv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --upgrade pip
