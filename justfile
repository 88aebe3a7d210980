trustspa := "cargo run --release --locked --"
python := if os_family() == "windows" { "python" } else { "python3" }
venv_python := if os_family() == "windows" { ".venv/Scripts/python" } else { ".venv/bin/python" }
tools := if os_family() == "windows" { "target/python/Scripts" } else { "target/python/bin" }
binary := if os_family() == "windows" { "target/release/trustspa.exe" } else { "target/release/trustspa" }

# These two can hold OpenBLAS to slower kernels than the CPU has.
python_peers := "env -u OPENBLAS_CORETYPE -u OPENBLAS_L2_SIZE"

# List the recipes
default:
    @{{ just_executable() }} --list --unsorted

# Solve the paper's experiment afresh
run-paper *flags:
    {{ trustspa }} paper {{ flags }}

# Run the tests
test:
    cargo test --release --locked

# Build the Python package, and lint and test it; needs Python 3.11 or later
test-python *flags: install-python
    {{ tools }}/ruff check python adapters
    {{ tools }}/ruff format --check python adapters
    {{ tools }}/mypy python/trustspa python/benchmarks adapters
    {{ tools }}/python -m pytest --quiet {{ flags }}

[private]
install-python:
    {{ python }} -m venv target/python
    {{ tools }}/python -m pip install --quiet --requirement python/requirements.txt
    rm -rf target/wheels
    {{ tools }}/maturin build --release --locked --interpreter {{ tools }}/python --out target/wheels
    {{ tools }}/python -m pip install --quiet --force-reinstall --no-deps target/wheels/*.whl

# Check formatting and lints
lint:
    cargo fmt --check
    cargo clippy --locked --all-targets -- -D warnings

# Gate MSE, success, convergence, work and runtime against the baseline; `just check --update` rewrites it
check *flags:
    {{ trustspa }} check experiments/check.toml {{ flags }}

# Show that the gate fails on harmed solvers, and passes 20 times on unchanged ones
check-drill:
    cargo test --release --locked --package trustspa --lib gate::drills -- --include-ignored --nocapture --test-threads 1
    for round in $(seq 20); do {{ trustspa }} check experiments/check.toml >/dev/null || exit 1; echo "passed $round"; done

# Time an iteration against faer's products
bench:
    cargo bench --locked --bench iteration

# Time the harness: two cores against one, and 100,000 cells against 10,000
bench-harness:
    cargo bench --locked --bench harness

# Time what the harness adds to a cell in Python, and two jobs against one
bench-python: install-python
    {{ tools }}/python python/benchmarks/harness.py

# Time the reading of long text tables against pandas
bench-loading: install-python
    cargo build --release --locked
    {{ tools }}/python python/benchmarks/loading.py {{ binary }}

# Race every peer at its best; needs Python 3.11 or later, and Debian's fortunes
peers *flags: (race "--out results/peers/race.csv")
    {{ python_peers }} {{ trustspa }} run experiments/peers.toml --fresh --jobs 1 --allow-commands {{ flags }}
    {{ python_peers }} {{ venv_python }} -m trustspa run experiments/peers-field.toml --fresh --jobs 1 --allow-commands {{ flags }}

# Time some cases of that race, such as `just race khan digits --settings results/peers/race.csv`
race *cases:
    {{ python }} -m venv .venv
    {{ venv_python }} -m pip install --quiet --requirement adapters/requirements.txt
    {{ venv_python }} -m pip install --quiet --no-deps --requirement adapters/requirements-alone.txt
    {{ venv_python }} -m pip install --quiet --force-reinstall --no-deps .
    {{ python_peers }} PYTHONPATH=adapters {{ venv_python }} -m race {{ cases }}

# Compare every method: error against time on the paper's problem, and success against sparsity
field *flags: (experiment "field" flags) (experiment "field-success" flags)

# Try trustspa-lp, mcp and vamp on 100 instances of the paper's problem, and on others
beyond-l1 *flags: (experiment "beyond-l1" flags) (experiment "robustness" flags)

# Deblur, inpaint and reconstruct from Fourier samples the 256 × 256 phantom
images *flags: (experiment "images" flags)

# Reconstruct a phantom of 1024 × 1024 pixels
large-image *flags: (experiment "large-image" flags)

# Repeat the paper's experiment five times, on 50 other matrices and signals
other-seeds *flags: (experiment "other-seeds" flags)

# Recover 2²⁰ unknowns without a stored matrix
large *flags: (experiment "large" flags)

# Try TrustSpa's `rescue` and `finish`, and the refit
rescue *flags: (experiment "rescue" flags)

# Vary the settings that the paper omits
ablation *flags: (experiment "ablation" flags)

# Map exact recovery against the Donoho–Tanner curve
phase-transition *flags: (experiment "phase-transition" flags)

# Count the recoveries among 100 random instances at each sparsity
success *flags: (experiment "success" flags) (experiment "success-gaussian" flags)

# Plot MSE against the noise level
noise *flags: (experiment "noise" flags)

[private]
experiment name flags:
    {{ trustspa }} run experiments/{{ name }}.toml --fresh {{ flags }}

# Compare the bits of runs.csv across libm variants and emulated CPUs; needs qemu-user
test-bits:
    cargo build --release --locked
    scripts/test-bits.sh target/release/trustspa
    scripts/test-bits.sh target/release/trustspa crates/runner/tests/data/bits-structured.toml

# Typeset summary.tex for awkward labels, and a page of two columns; needs pdflatex and booktabs
test-latex:
    cargo build --release --locked
    scripts/test-latex.sh target/release/trustspa

# Submit, cancel and resubmit on a private one-node Slurm; needs root, Slurm and munge
test-slurm: install-python
    cargo build --release --locked
    scripts/test-slurm.sh target/release/trustspa {{ tools }}/python

# Fuzz every parser, or those named, for some seconds each; needs a C++ compiler
fuzz seconds="180" *targets:
    scripts/fuzz.sh {{ seconds }} {{ targets }}

# Package the crates, install from the packages and from git, and use the libraries from outside
test-install:
    scripts/test-install.sh

# Install the Python package from a wheel, a source archive and git, and use it outside the checkout
test-install-python: install-python
    scripts/test-install-python.sh
