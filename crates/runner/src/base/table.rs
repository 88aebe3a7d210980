//! A table of text, for the terminal and for Markdown.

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
        let kept: Vec<usize> = (0..headers.len())
            .filter(|&i| rows.iter().any(|row| !row[i].is_empty()))
            .collect();
        Self {
            headers: kept.iter().map(|&i| headers[i]).collect(),
            text_columns: kept.iter().filter(|&&i| i < text_columns).count(),
            rows: rows
                .into_iter()
                .map(|mut row| kept.iter().map(|&i| std::mem::take(&mut row[i])).collect())
                .collect(),
        }
    }

    pub fn to_terminal(&self, most_rows: usize) -> String {
        let lines: Vec<Vec<&str>> = self.lines().take(most_rows.saturating_add(1)).collect();
        let width = |i: usize| {
            lines
                .iter()
                .map(|line| line[i].chars().count())
                .max()
                .unwrap_or(0)
                .min(200)
        };
        let widths: Vec<usize> = (0..self.headers.len()).map(width).collect();
        let pad = |(i, (cell, &width)): (usize, (&&str, &usize))| {
            if i < self.text_columns {
                format!("{cell:width$}")
            } else {
                format!("{cell:>width$}")
            }
        };
        let join = |line: &Vec<&str>| {
            line.iter()
                .zip(&widths)
                .enumerate()
                .map(pad)
                .collect::<Vec<_>>()
                .join("  ")
                .trim_end()
                .to_owned()
        };
        let rest = (self.rows.len() > most_rows)
            .then(|| format!("… and {} more rows", self.rows.len() - most_rows));
        lines
            .iter()
            .map(join)
            .chain(rest)
            .collect::<Vec<_>>()
            .join("\n")
    }

    pub fn to_markdown(&self) -> String {
        let escaped = |line: Vec<&str>| line.into_iter().map(escape_markdown).collect::<Vec<_>>();
        let mut lines: Vec<String> = self
            .lines()
            .map(|line| format!("| {} |\n", escaped(line).join(" | ")))
            .collect();
        let number_columns = self.headers.len() - self.text_columns;
        lines.insert(
            1,
            format!(
                "|{}{}\n",
                " --- |".repeat(self.text_columns),
                " ---: |".repeat(number_columns)
            ),
        );
        lines.concat()
    }

    /// The headers, and then each row.
    pub fn lines(&self) -> impl Iterator<Item = Vec<&str>> {
        [self.headers.clone()].into_iter().chain(
            self.rows
                .iter()
                .map(|row| row.iter().map(String::as_str).collect()),
        )
    }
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
