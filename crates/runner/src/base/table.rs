//! A table of text, for the terminal, Markdown and LaTeX.

use serde::Serialize;

#[derive(Serialize)]
pub struct Table {
    pub headers: Vec<&'static str>,
    pub rows: Vec<Vec<String>>,
    /// So many columns hold words. The others hold numbers, and align right.
    pub text_columns: usize,
}

impl Table {
    /// Leaves out the columns in which no row has anything.
    pub fn new(headers: &[&'static str], text_columns: usize, rows: Vec<Vec<String>>) -> Self {
        let kept: Vec<usize> = (0..headers.len()).filter(|&i| rows.iter().any(|row| !row[i].is_empty())).collect();
        Self {
            headers: kept.iter().map(|&i| headers[i]).collect(),
            text_columns: kept.iter().filter(|&&i| i < text_columns).count(),
            rows: rows.into_iter().map(|mut row| kept.iter().map(|&i| std::mem::take(&mut row[i])).collect()).collect(),
        }
    }

    pub fn to_terminal(&self, most_rows: usize) -> String {
        let lines: Vec<Vec<&str>> = self.lines().take(most_rows.saturating_add(1)).collect();
        let width = |i: usize| lines.iter().map(|line| line[i].chars().count()).max().unwrap_or(0).min(200);
        let widths: Vec<usize> = (0..self.headers.len()).map(width).collect();
        let pad = |(i, (cell, &width)): (usize, (&&str, &usize))| {
            if i < self.text_columns { format!("{cell:width$}") } else { format!("{cell:>width$}") }
        };
        let join = |line: &Vec<&str>| {
            line.iter().zip(&widths).enumerate().map(pad).collect::<Vec<_>>().join("  ").trim_end().to_owned()
        };
        let rest = (self.rows.len() > most_rows).then(|| format!("… and {} more rows", self.rows.len() - most_rows));
        lines.iter().map(join).chain(rest).collect::<Vec<_>>().join("\n")
    }

    pub fn to_markdown(&self) -> String {
        let mut lines: Vec<String> =
            self.lines().map(|line| format!("| {} |\n", joined(&line, escape_markdown, " | "))).collect();
        lines.insert(1, format!("|{}\n", self.alignments(" --- |", " ---: |")));
        lines.concat()
    }

    /// Needs no package.
    pub fn to_latex(&self) -> String {
        let mut lines: Vec<String> =
            self.lines().map(|line| format!("{} \\\\\n", joined(&line, escape_latex, " & "))).collect();
        lines.insert(1, "\\hline\n".into());
        format!(
            "\\begin{{tabular}}{{{}}}\n\\hline\n{}\\hline\n\\end{{tabular}}\n",
            self.alignments("l", "r"),
            lines.concat()
        )
    }

    fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        [self.headers.clone()].into_iter().chain(self.rows.iter().map(|row| row.iter().map(String::as_str).collect()))
    }

    fn alignments(&self, left: &str, right: &str) -> String {
        left.repeat(self.text_columns) + &right.repeat(self.headers.len() - self.text_columns)
    }
}

fn joined(cells: &[&str], escape: fn(&str) -> String, separator: &str) -> String {
    cells.iter().map(|cell| escape(cell)).collect::<Vec<_>>().join(separator)
}

pub fn escape_markdown(text: &str) -> String {
    let escape = |letter| match letter {
        '<' => "&lt;".into(),
        '>' => "&gt;".into(),
        '&' => "&amp;".into(),
        '\\' | '`' | '*' | '_' | '[' | ']' | '|' | '$' | '~' => format!("\\{letter}"),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

fn escape_latex(text: &str) -> String {
    let escape = |letter| match letter {
        '&' | '%' | '$' | '#' | '_' | '{' | '}' => format!("\\{letter}"),
        // After the \\ that ends a row, these would be read as its options.
        '[' | '*' => format!("{{{letter}}}"),
        '\\' => "\\textbackslash{}".into(),
        '~' => "\\textasciitilde{}".into(),
        '^' => "\\textasciicircum{}".into(),
        '<' => "\\textless{}".into(),
        '>' => "\\textgreater{}".into(),
        '|' => "\\textbar{}".into(),
        '±' => "$\\pm$".into(),
        '×' => "$\\times$".into(),
        'τ' => "$\\tau$".into(),
        'ρ' => "$\\rho$".into(),
        'γ' => "$\\gamma$".into(),
        'σ' => "$\\sigma$".into(),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}
