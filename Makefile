# Needs Python 3.11 or later, and make. Every target sets up .venv first.
PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/installed
INSTALL := $(BIN)/uv pip install --quiet --compile-bytecode --python $(BIN)/python
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile
PIN := $(BIN)/uv pip compile pyproject.toml --quiet --universal --python-version 3.11 --no-annotate \
	--custom-compile-command "make lock"

.PHONY: install web run test test-slow lowest lint contract lock bench paper chaos image-test

install: $(INSTALLED)
	$(BIN)/python -m compileall -q src proto services
	$(BIN)/hubweave warm-up

$(BIN)/uv:
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check uv

$(INSTALLED): pyproject.toml requirements.txt | $(BIN)/uv
	$(INSTALL) --requirements requirements.txt --editable .
	touch $@

# These two go without the tests' tools and the optional gazetteer, which take much longer to install.
web: | $(BIN)/uv
	$(INSTALL) --requirements deploy/requirements.txt --editable .
	$(BIN)/hubweave web studies

run: | $(BIN)/uv
	$(INSTALL) --requirements deploy/requirements.txt --editable .
	rm -rf build/example
	$(BIN)/hubweave example build/example
	$(BIN)/hubweave run build/example/campaign.yaml --out results --overwrite

# A checker that cannot be installed only skips its tests.
test: install
	-.ci/tools
	$(PYTEST) -m "not slow"
	@echo "The slow tests, of faults, upgrades, deployments and the manuals, run with: make test-slow"

test-slow: install
	-.ci/tools
	$(PYTEST) -m slow

# The large example, on the lowest version of each dependency that pyproject.toml allows.
lowest: $(BIN)/uv
	rm -rf build/lowest
	$(BIN)/uv venv --quiet --python $(BIN)/python build/lowest
	$(BIN)/uv pip install --quiet --compile-bytecode --python build/lowest --resolution lowest-direct .
	cd build/lowest && bin/hubweave warm-up && bin/hubweave example demo --large \
		&& bin/hubweave run demo/campaign.yaml --time-limit 1 --out results \
		&& bin/python -c "import hubweave_services.gateway.service"

lint: install
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict
	$(BIN)/oxlint --deny-warnings --allow no-unused-vars src # a page joins its scripts, which share their names
	$(BIN)/oxlint --deny-warnings services
	$(BIN)/lint-imports
	$(BIN)/python -m hubweave_proto.contract --check

# Writes proto/asyncapi.yaml and proto/schemas from the messages.
contract: install
	$(BIN)/python -m hubweave_proto.contract

lock: $(BIN)/uv
	$(PIN) --all-extras --output-file requirements.txt
	$(PIN) --constraints requirements.txt --output-file deploy/requirements.txt

bench: install
	$(BIN)/python -m benchmarks.first_answer
	$(BIN)/python -m benchmarks.reading
	$(BIN)/python -m benchmarks.evaluation
	$(BIN)/python -m benchmarks.stress
	$(BIN)/python -m benchmarks.stock
	$(BIN)/python -m benchmarks.product_runs
	$(BIN)/python -m benchmarks.scale
	$(BIN)/python -m benchmarks.design
	$(BIN)/python -m benchmarks.location
	$(BIN)/python -m benchmarks.planner
	$(BIN)/python -m benchmarks.product_design
	$(BIN)/python -m benchmarks.accelerators
	$(BIN)/python -m benchmarks.plain_model
	$(BIN)/python -m benchmarks.reinforcement
	$(BIN)/python -m benchmarks.reinforcement_quality
	$(BIN)/python -m benchmarks.futures
	$(BIN)/python -m benchmarks.output
	$(BIN)/python -m benchmarks.workbench
	$(BIN)/python -m benchmarks.greenfield

paper: install
	$(BIN)/python -m benchmarks.paper $(NETWORKS)

chaos: install
	$(BIN)/python -m tests.services.chaos
	$(BIN)/python -m tests.services.chaos --servers 3 --longest 8 --campaigns 2 --runs 2000 --ack-wait 4

image-test: install
	deploy/image-test.sh
