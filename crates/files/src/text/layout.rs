//! Tells the numbers from the title, the header and the index around them.

use std::collections::HashSet;
use std::ops::Range;

use super::dialect::sample;
use super::options::TextOptions;
use super::records::{Field, Record, Records};
use super::value::{Kind, counts_from, kind};
use crate::error::Parsed;
use crate::role::Role;

/// Names that mark a column of row numbers as an index rather than data.
const INDEX_NAMES: [&str; 12] =
    ["#", "id", "idx", "index", "no", "no.", "nr", "obs", "row", "rownames", "sample", "unnamed: 0"];

pub struct Layout {
    pub first_row: usize,
    /// Columns at the left that are empty throughout.
    pub margin: usize,
    /// The columns of numbers.
    pub columns: Range<usize>,
    /// One for each column of numbers, or none.
    pub names: Vec<String>,
}

/// A row without its margin and without empty fields at its end.
struct Row<'a> {
    fields: Vec<Field<'a>>,
    kinds: Vec<Kind>,
}

impl<'a> Row<'a> {
    fn of(record: &'a Record, delimiter: char, margin: usize) -> Self {
        let mut fields: Vec<Field> = record.fields(delimiter).skip(margin).collect();
        fields.truncate(fields.iter().rposition(|field| !field.text.is_empty()).map_or(0, |last| last + 1));
        Self { kinds: fields.iter().map(|field| kind(&field.text)).collect(), fields }
    }

    fn count(&self, wanted: Kind) -> usize {
        self.kinds.iter().filter(|&&kind| kind == wanted).count()
    }

    /// Whether this is a row of the data, faulty or not, rather than a title or a row of names.
    fn is_data(&self, width: usize) -> bool {
        let (values, texts) = (self.count(Kind::Number) + self.count(Kind::Missing), self.count(Kind::Text));
        texts == 0 || (values > 0 && self.kinds.len() == width && (texts <= values || self.kinds[0] != Kind::Text))
    }

    /// The first of the row's numbers, if they count the columns.
    fn counts_from(&self) -> Option<u64> {
        let numbers = self.fields.iter().zip(&self.kinds).filter(|(_, kind)| **kind == Kind::Number);
        let is_enough = self.count(Kind::Number) >= 2 || self.kinds.first() == Some(&Kind::Empty);
        counts_from(numbers.map(|(field, _)| &field.text)).filter(|_| is_enough && self.count(Kind::Missing) == 0)
    }

    fn is_all_quoted(&self) -> bool {
        self.fields.iter().all(|field| field.is_quoted || field.text.is_empty())
    }
}

struct Table<'a> {
    rows: &'a [Record<'a>],
    delimiter: char,
    margin: usize,
    width: usize,
    role: Role<'a>,
}

impl Layout {
    pub fn of(
        records: &Records,
        delimiter: char,
        role: Role,
        options: &TextOptions,
        notes: &mut Vec<String>,
    ) -> Parsed<Self> {
        let table = Table::measure(&records.rows, delimiter, role);
        let (header, first_row) = table.find_header(options.header, notes)?;
        let Some(first_record) = table.rows.get(first_row) else {
            return Err("the file holds no row of numbers".into());
        };
        let mut titles = (0..first_row).filter(|&i| Some(i) != header).map(|i| table.rows[i].line);
        if let Some(first) = titles.next() {
            let lines = titles.next_back().map_or(format!("line {first}"), |last| format!("lines {first} to {last}"));
            notes.push(format!("skipped the text on {lines} as a title"));
        }

        let commented = records.top_comment.as_ref().filter(|_| first_row == 0 && matches!(role, Role::Table { .. }));
        let header = header.map(|i| &table.rows[i]).or(commented);
        let mut names: Vec<String> = header.map_or_else(Vec::new, |header| {
            Row::of(header, delimiter, table.margin).fields.into_iter().map(|field| field.text.into_owned()).collect()
        });
        if let Some(header) = header {
            notes.push(format!("took line {} as the header ({})", header.line, preview(names.iter())));
        }
        // R leaves the corner out of its header.
        if header.is_some() && names.len() + 1 == table.width && table.is_labelled(first_row) {
            names.insert(0, String::new());
        }
        let width = table.width.max(names.len());
        if header.is_some() && names.len() < width {
            let line = first_record.line;
            return Err(format!("line {line}: the rows have {width} fields, but the header has {} names", names.len()));
        }

        let has_index = match options.index {
            Some(has_index) => has_index,
            None => width > 1 && table.has_index(first_row, names.first(), notes)?,
        };
        if has_index {
            notes.push(format!("took the first column as the index ({})", preview(table.first_column(first_row))));
            names.drain(..names.len().min(1));
        }
        let columns = table.margin + usize::from(has_index)..table.margin + width;
        Ok(Self { first_row, margin: table.margin, columns, names })
    }
}

impl<'a> Table<'a> {
    fn measure(rows: &'a [Record<'a>], delimiter: char, role: Role<'a>) -> Self {
        let indent = |row: &Record| row.fields(delimiter).take_while(|field| field.text.is_empty()).count();
        let margin = sample(rows).iter().chain(&rows[..1]).map(indent).min().unwrap_or(0);
        let sampled: Vec<Row> = sample(rows).iter().map(|row| Row::of(row, delimiter, margin)).collect();
        let widths: Vec<usize> =
            sampled.iter().filter(|row| row.is_data(row.kinds.len())).map(|row| row.kinds.len()).collect();
        let commonest =
            widths.iter().max_by_key(|&width| (widths.iter().filter(|&other| other == width).count(), width));
        Self { rows, delimiter, margin, width: commonest.map_or(1, |&width| width.max(1)), role }
    }

    fn row(&self, i: usize) -> Row<'a> {
        Row::of(&self.rows[i], self.delimiter, self.margin)
    }

    fn first_column(&self, first_row: usize) -> impl Iterator<Item = std::borrow::Cow<'a, str>> + Clone {
        let (delimiter, margin) = (self.delimiter, self.margin);
        let field =
            move |row: &'a Record| row.fields(delimiter).nth(margin).map(|field| field.text).unwrap_or_default();
        self.rows[first_row..].iter().map(field)
    }

    fn is_labelled(&self, first_row: usize) -> bool {
        let first = self.row(first_row);
        first.fields.first().is_some_and(|field| field.is_quoted || first.kinds[0] == Kind::Text)
            || matches!(counts_from(self.first_column(first_row)), Some(0 | 1))
    }

    /// The row of the header, if any, and the first row of data.
    fn find_header(&self, declared: Option<bool>, notes: &mut Vec<String>) -> Parsed<(Option<usize>, usize)> {
        let count = self.rows.len();
        let first_data = |from: usize| (from..count).find(|&i| self.row(i).is_data(self.width)).unwrap_or(count);
        let mut first = first_data(0);
        let spans = |i: usize| {
            let row = self.row(i);
            let is_short_by_one = row.kinds.len() + 1 == self.width && (self.width > 2 || row.is_all_quoted());
            let is_prose = self.delimiter == ' ' && row.kinds.len() > self.width;
            (row.kinds.len() >= self.width && !is_prose)
                || (is_short_by_one && first < count && self.is_labelled(first))
        };
        if let Role::Table { target } = self.role {
            let names_target = |i: usize| self.row(i).fields.iter().any(|field| field.text == target);
            let is_named = |&i: &usize| names_target(i) && spans(i);
            let is_numbered =
                |&i: &usize| i < first || self.row(i).count(Kind::Text) > 0 || self.row(i).counts_from().is_some();
            if let Some(header) = (0..count.min(first + 1)).rev().filter(is_numbered).find(is_named) {
                return Ok((Some(header), first_data(header + 1)));
            }
        }
        let named = (0..first).rev().take(5).find(|&i| spans(i));
        if first == count {
            return Ok((named, first));
        }
        // A title can look like a labelled row, but no row of names stands below data.
        if named.is_none() && first + 2 < count && self.row(first).count(Kind::Text) > 0 {
            let next = self.row(first + 1);
            if next.kinds.len() == self.width && next.count(Kind::Text) + next.count(Kind::Empty) == self.width {
                first += 1;
                return Ok((Some(first), first + 1));
            }
        }
        Ok(match (declared, named) {
            (Some(false), _) => (None, named.unwrap_or(first)),
            (Some(true), Some(header)) => (Some(header), first),
            (Some(true), None) => (Some(first), first + 1),
            (None, Some(header)) if self.row(first).kinds.first() != Some(&Kind::Empty) => (Some(header), first),
            (None, _) if self.is_header_of_numbers(first, notes)? => (Some(first), first + 1),
            (None, named) => (named, first),
        })
    }

    /// Whether a first row that could be data, such as pandas' `0,1,2`, names the columns.
    fn is_header_of_numbers(&self, first: usize, notes: &mut Vec<String>) -> Parsed<bool> {
        let below = self.rows.len() - first - 1;
        if below == 0 {
            return Ok(false);
        }
        let (row, next, line) = (self.row(first), self.row(first + 1), self.rows[first].line);
        // Quotes mark names, unless a comma in the number called for them.
        if row.is_all_quoted()
            && !next.is_all_quoted()
            && !row.fields.iter().any(|field| field.text.contains(','))
            && !row.fields.is_empty()
        {
            return Ok(true);
        }
        // An empty corner above an index, as pandas writes with wavelengths or years for names.
        let has_corner = row.kinds.first() == Some(&Kind::Empty) && row.count(Kind::Empty) == 1;
        if has_corner && below > 1 && self.is_labelled(first + 1) && !next.is_all_quoted() {
            return Ok(true);
        }
        let Some(start) = row.counts_from() else { return Ok(false) };
        let is_plain = row.count(Kind::Number) == row.kinds.len();
        let has_decimals_below = next.fields.iter().any(|field| field.text.contains(['.', ',', 'e', 'E']));
        match self.role {
            Role::Matrix { rows: Some(rows) } if rows == below + 1 => Ok(false),
            _ if !is_plain => Ok(true),
            _ if start > 1 => Ok(false),
            Role::Matrix { rows: Some(rows) } if rows == below => Ok(true),
            Role::Vector { .. } => Ok(below == 1 && self.width > 2),
            _ if start == 0 && has_decimals_below => Ok(true),
            _ if start == 0 => Err(format!(
                "line {line}: this row counts from 0, so it may be pandas' header or data; say --header yes or --header no"
            )),
            _ => {
                notes.push(format!("kept line {line} as data, though it counts from 1; --header yes would skip it"));
                Ok(false)
            }
        }
    }

    fn has_index(&self, first_row: usize, name: Option<&String>, notes: &mut Vec<String>) -> Parsed<bool> {
        let column = self.first_column(first_row);
        let rows = self.rows.len() - first_row;
        if let Role::Table { target } = self.role
            && name.is_some_and(|name| name == target)
        {
            return Ok(false);
        } else if name.is_some_and(|name| name.is_empty() || name == "Unnamed: 0") {
            return Ok(true);
        } else if column.clone().all(|field| kind(&field) == Kind::Text) {
            // Labels that repeat are a category, which the user would not want dropped.
            return Ok(column.collect::<HashSet<_>>().len() == rows);
        }
        let is_named_so = name.is_some_and(|name| INDEX_NAMES.contains(&name.to_lowercase().as_str()));
        if !matches!(counts_from(column), Some(0 | 1)) {
            if let Some(name) = name.filter(|_| is_named_so) {
                notes.push(format!("kept the column {name:?} as data; --index yes would drop it"));
            }
            return Ok(false);
        }
        let (first, line) = (self.row(first_row), self.rows[first_row].line);
        match (self.role, name) {
            _ if is_named_so || (first.fields[0].is_quoted && !first.is_all_quoted()) => Ok(true),
            (Role::Vector { .. }, _) => Ok(self.width == 2 && rows > 1),
            _ if rows < 3 => Ok(false),
            (_, Some(name)) => {
                notes.push(format!(
                    "kept the column {name:?} as data, though it counts the rows; --index yes would drop it"
                ));
                Ok(false)
            }
            (_, None) => Err(format!(
                "from line {line}: the first column counts the rows, so it may be an index or data; \
                 say --index yes or --index no"
            )),
        }
    }
}

fn preview(mut items: impl Iterator<Item = impl AsRef<str>>) -> String {
    let short = |item: &str| format!("{:?}", item.chars().take(20).collect::<String>());
    let shown: Vec<String> = items.by_ref().take(3).map(|item| short(item.as_ref())).collect();
    shown.join(", ") + if items.next().is_some() { ", …" } else { "" }
}
