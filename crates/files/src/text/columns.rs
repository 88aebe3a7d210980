//! From cells to an array: numbers, categories and the columns that are set aside.

use super::cells::Cells;
use super::dialect::Marks;
use super::identifiers::{Verdict, judge};
use super::layout::Layout;
use super::meaning::{Meaning, meaning};
use super::options::TextOptions;
use super::texts::Texts;
use super::value::{Kind, is_missing, kind, shown};
use crate::array::{Array, Place, Values};
use crate::column::{Aside, Detail, rank_levels};
use crate::error::Parsed;
use crate::role::Role;

pub struct Columns<'a> {
    pub layout: &'a Layout,
    pub marks: Marks,
    pub role: Role<'a>,
    pub options: &'a TextOptions,
    /// The line of each row.
    pub lines: Vec<usize>,
}

impl Columns<'_> {
    pub fn into_array(self, mut cells: Cells) -> Parsed<Array> {
        let mut array = Array::new(cells.rows, self.layout.width, Values::Dense(Vec::new()));
        for (j, values) in cells.values.chunks_mut(cells.rows).enumerate() {
            let mut detail = match cells.texts.remove(&j) {
                Some(texts) => self.interpret(j, &texts, values),
                None => Detail::default(),
            };
            if detail.levels.is_empty() && !self.marks.is_declared {
                let grouping = &cells.groupings[j];
                let doubt = grouping
                    .candidate()
                    .filter(|_| grouping.is_doubtful(self.marks.is_proven, self.layout.delimiter));
                detail.fault = doubt.map(|(i, field)| {
                    let cause =
                        "is a decimal mark or groups thousands; say `decimal = \"point\"` or \
                         `decimal = \"comma\"`";
                    format!("{}: the mark in {} {cause}", self.place(*i, j), shown(field))
                });
            }
            self.set_aside(j, values, &mut detail)?;
            if !detail.levels.is_empty()
                || detail.aside.is_some()
                || detail.fault.is_some()
                || detail.note.is_some()
            {
                array.details.insert(j, detail);
            }
        }
        array.values = Values::Dense(cells.values);
        (array.column_names, array.margin, array.lines) =
            (self.layout.names.clone(), self.layout.margin, self.lines);
        Ok(array)
    }

    /// Overwrites `values`.
    fn interpret(&self, j: usize, texts: &Texts, values: &mut [f64]) -> Detail {
        let mut detail = Detail::default();
        match meaning(texts, self.marks.decimal) {
            Meaning::Numbers(numbers, unit) => {
                texts.write(numbers, values);
                let example = values
                    .iter()
                    .position(|number| number.is_normal())
                    .filter(|_| !unit.is_empty());
                detail.note = example.map(|i| {
                    format!(
                        "{}: read {} as {}, and the rest likewise",
                        self.place(i, j),
                        shown(texts.at(i).0),
                        values[i]
                    )
                });
                return detail;
            }
            Meaning::Category => {}
            Meaning::Identifiers => detail.aside = Some(Aside::Identifiers),
            Meaning::Faulty(i, cause) => {
                detail.fault = Some(format!(
                    "{}: {cause}{}",
                    self.place(i, j),
                    self.other_readings(i, j, texts.at(i).0)
                ));
            }
        }
        let labels = texts.distinct().map(|(cell, _)| cell);
        let (levels, codes) = rank_levels(labels.map(|cell| (!is_missing(cell)).then_some(cell)));
        texts.write(codes, values);
        Detail { levels, ..detail }
    }

    fn other_readings(&self, i: usize, j: usize, cell: &str) -> String {
        let is_target = matches!(self.role, Role::Table { target } if target == self.layout.names.get(j).map(String::as_str));
        if is_target || matches!(self.role, Role::Vector { .. }) || kind(cell) != Kind::Text {
            return String::new();
        }
        let index = if j == 0 {
            ", `index = true` if it names the rows"
        } else {
            ""
        };
        let may_be_header = i == 0 && self.options.header.is_none() && self.layout.names.is_empty();
        let header = if may_be_header {
            ", `header = true` if this row is a header"
        } else {
            ""
        };
        format!(
            " (or use the option `categorical` if the column is a category{index}{header}, or \
             leave it out with the option `drop`)"
        )
    }

    fn set_aside(&self, j: usize, values: &[f64], detail: &mut Detail) -> Parsed<()> {
        let name = self.layout.names.get(j);
        let is_unnamed = name.is_some_and(|name| name.is_empty() || name == "Unnamed: 0");
        let declared = self.options.index.filter(|_| j == 0);
        if declared == Some(false) {
            detail.aside = None;
        } else if name.is_some_and(String::is_empty) && values.iter().all(|value| value.is_nan()) {
            detail.aside = Some(Aside::Empty);
        } else if declared == Some(true)
            || (j == 0 && self.layout.width > 1 && (is_unnamed || detail.aside.is_some()))
        {
            detail.aside = Some(Aside::Index);
        } else if detail.levels.is_empty() && detail.note.is_none() {
            match judge(values, j, self.layout, self.role, self.lines[0])? {
                Verdict::Data => {}
                Verdict::Doubtful(note) => detail.note = Some(note),
                Verdict::LeftOut(aside) => detail.aside = Some(aside),
            }
        }
        Ok(())
    }

    fn place(&self, i: usize, j: usize) -> String {
        Place {
            column: self.layout.margin + j,
            name: self.layout.names.get(j).cloned(),
        }
        .describe(i, &self.lines)
    }
}
