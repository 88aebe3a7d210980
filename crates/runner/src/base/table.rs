//! A table of text, for the terminal and for Markdown.

use serde::Serialize;

/// A terminal's column is padded to no more characters than this.
const MOST_WIDTH: usize = 200;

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
        let shown: Vec<Vec<&str>> = self.lines().take(most_rows.saturating_add(1)).collect();
        let mut lines = vec![String::new(); shown.len()];
        for column in 0..self.headers.len() {
            let lengths = shown.iter().map(|cells| cells[column].chars().count());
            let width = lengths.max().unwrap_or(0).min(MOST_WIDTH);
            for (line, cells) in lines.iter_mut().zip(&shown) {
                let cell = cells[column];
                if column < self.text_columns {
                    *line += &format!("{cell:width$}  ");
                } else {
                    *line += &format!("{cell:>width$}  ");
                }
            }
        }
        if self.rows.len() > most_rows {
            lines.push(format!("… and {} more rows", self.rows.len() - most_rows));
        }
        let trimmed: Vec<&str> = lines.iter().map(|line| line.trim_end()).collect();
        trimmed.join("\n")
    }

    pub fn to_markdown(&self) -> String {
        let mut lines = Vec::new();
        for cells in self.lines() {
            let escaped: Vec<String> = cells.into_iter().map(escape_markdown).collect();
            lines.push(format!("| {} |\n", escaped.join(" | ")));
        }
        let left = " --- |".repeat(self.text_columns);
        let right = " ---: |".repeat(self.headers.len() - self.text_columns);
        lines.insert(1, format!("|{left}{right}\n"));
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
