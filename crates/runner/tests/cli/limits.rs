//! What cannot work is refused before any work starts.

use crate::{Desk, assert_has};

#[test]
fn omp_is_refused_more_nonzeros_than_it_can_factor() {
    for (sparsity, setting, status) in [
        (20_001, "", 2),
        (5, ", target_sparsity = 20001", 2),
        (20_001, ", target_sparsity = 9", 0),
    ] {
        let desk = Desk::with_spec(&format!(
            "problem = {{ matrix = 'partial-dct', measurements = 50000, unknowns = 65536, sparsity = {sparsity} }}
             solver = [{{ method = 'omp'{setting} }}]"
        ));
        let message = desk.run("run spec.toml --dry-run", status).err;
        assert_eq!(
            message.contains("line 2: omp would look for 20001 nonzeros, past its limit of 20000"),
            status == 2
        );
    }
}

#[test]
fn a_wavelet_has_no_more_levels_than_the_size_allows() {
    let spec = |levels: usize| {
        let problem = format!(
            "image = 'shepp-logan', size = 12, basis = 'haar', levels = {levels}, matrix = 'blur'"
        );
        Desk::with_spec(&format!(
            "problem = {{ {problem} }}\nsolver = [{{ method = 'amp' }}]"
        ))
    };
    spec(4).run("run spec.toml --dry-run", 0);
    assert_has(
        &spec(5).run("run spec.toml --dry-run", 2).err,
        &["line 1", "halved only 4 times"],
    );
}

#[cfg(target_os = "linux")]
#[test]
fn a_limit_on_the_address_space_counts_as_one_on_memory() {
    let limited = |desk: &Desk, kilobytes: usize, line: &str, status: i32| {
        let mut shell = std::process::Command::new("sh");
        shell.args([
            "-c",
            &format!("ulimit -v {kilobytes}; exec \"$0\" {line}"),
            env!("CARGO_BIN_EXE_trustspa"),
        ]);
        let message = crate::expect(shell.current_dir(desk.path("")), status).err;
        assert_eq!(message.contains("ulimit -v"), status == 2, "{message}");
    };
    for (unknowns, status) in [(100_000, 2), (300, 0)] {
        let problem = format!(
            "matrix = 'gaussian', measurements = {}, unknowns = {unknowns}, sparsity = 2",
            unknowns / 50
        );
        let desk = Desk::with_spec(&format!(
            "problem = {{ {problem} }}\nsolver = [{{ method = 'omp' }}]"
        ));
        limited(&desk, 1_000_000, "run spec.toml", status);
    }
    // Each fold that is solved at the same time has a copy of its own.
    let desk = Desk::new();
    desk.write(
        "A.mtx",
        "%%MatrixMarket matrix coordinate real general\n20 300000 1\n1 1 1\n",
    );
    desk.write("y.csv", "1.5\n".repeat(20));
    limited(
        &desk,
        500_000,
        "solve --matrix A.mtx --measurements y.csv --tau 1",
        0,
    );
    limited(
        &desk,
        500_000,
        "solve --matrix A.mtx --measurements y.csv --cv 20 --jobs 20",
        2,
    );
}
