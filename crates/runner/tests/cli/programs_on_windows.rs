//! `method = "command"`, with batch files as the programs.

use crate::{Desk, assert_has, number};

#[test]
fn a_batch_file_answers_and_one_that_hangs_is_stopped() {
    let desk = Desk::with_spec(
        "name = 'small'\nsweep.tau = 1\nproblem = { matrix_file = 'A.csv', measurements_file = 'y.csv' }
        solver = [{ method = 'command', label = 'right', command = ['cmd', '/c', 'right.cmd'] },
                  { method = 'command', label = 'hang', command = ['cmd', '/c', 'hang.cmd'], time_limit = 1 }]",
    );
    // With A = I and y = (3, 0.5), the minimiser at τ = 1 is (2, 0).
    desk.write("A.csv", "1.0,0\n0,1\n");
    desk.write("y.csv", "3\n0.5\n");
    desk.write("f.txt", "2.0\r\n0\r\n");
    desk.write("result.txt", "{\"seconds\": 0.25}\r\n");
    desk.write(
        "right.cmd",
        "copy f.txt \"%~1\\f.npy\"\r\ncopy result.txt \"%~1\\result.json\"\r\n",
    );
    desk.write("hang.cmd", "@echo off\r\n:again\r\ngoto again\r\n");
    desk.run("run spec.toml --allow-commands", 1);
    let rows = desk.rows("results/small/runs.csv");
    assert_eq!(
        (rows[0]["status"].as_str(), number(&rows[0], "objective")),
        ("converged", 2.625)
    );
    assert_has(&rows[1]["reason"], &["time_limit"]);
}
