//! The records of Excel 97 to 2003, by the names of Microsoft's specification, [MS-XLS].

use std::collections::HashMap;
use std::io::{BufReader, Read};

use super::record::{Look, Markup, Merge};
use crate::input::Input;

const BOF: u16 = 0x809;
const BOUND_SHEET: u16 = 0x85;
const COL_INFO: u16 = 0x7D;
const FORMAT: u16 = 0x41E;
const FORMULA: u16 = 0x06;
const MERGE_CELLS: u16 = 0xE5;
const MUL_RK: u16 = 0xBD;
const NUMBER: u16 = 0x203;
const RK: u16 = 0x27E;
const ROW: u16 = 0x208;
const XF: u16 = 0xE0;
const HIDDEN_ROW: u16 = 0x20;

/// One for each sheet.
pub fn read(input: &mut Box<dyn Input>) -> Vec<Markup> {
    let Ok(mut file) = cfb::CompoundFile::open(input) else {
        return Vec::new();
    };
    let Ok(stream) = file.open_stream("Workbook") else {
        return Vec::new();
    };
    let (mut stream, mut scan) = (BufReader::new(stream), Scan::default());
    let (mut heading, mut body, mut offset) = ([0; 4], Vec::new(), 0);
    while stream.read_exact(&mut heading).is_ok() {
        body.resize(u16::from_le_bytes([heading[2], heading[3]]).into(), 0);
        if stream.read_exact(&mut body).is_err() {
            break;
        }
        scan.visit(u16::from_le_bytes([heading[0], heading[1]]), &body, offset);
        offset += heading.len() + body.len();
    }
    let finish = |(mut markup, has_result): (Markup, bool)| {
        // A library saves an empty text for every formula. Beside other results, that is a result
        // too.
        if has_result {
            markup.unsaved.clear();
        }
        markup
    };
    scan.sheets.into_iter().map(finish).collect()
}

#[derive(Default)]
struct Scan {
    formats: HashMap<u16, Look>,
    /// The format of each style.
    styles: Vec<u16>,
    /// Each with whether any of its formulas has a result.
    sheets: Vec<(Markup, bool)>,
    /// The sheet that starts at each offset.
    starts: HashMap<usize, usize>,
    current: Option<usize>,
}

impl Scan {
    fn visit(&mut self, kind: u16, body: &[u8], offset: usize) {
        let words: Vec<u16> = body
            .as_chunks()
            .0
            .iter()
            .copied()
            .map(u16::from_le_bytes)
            .collect();
        match (kind, &words[..]) {
            (FORMAT, &[id, ..]) => drop(
                self.formats
                    .insert(id, Look::of(id.into(), Some(&code_of(body)))),
            ),
            (XF, &[_, format, ..]) => self.styles.push(format),
            (BOUND_SHEET, &[low, high, ..]) => {
                self.starts.insert(
                    usize::from(high) << 16 | usize::from(low),
                    self.sheets.len(),
                );
                self.sheets.push(Default::default());
            }
            (BOF, _) => self.current = self.starts.get(&offset).copied().or(self.current),
            _ => self.visit_in_sheet(kind, &words),
        }
    }

    fn visit_in_sheet(&mut self, kind: u16, words: &[u16]) {
        let Some((markup, has_result)) = self.current.map(|sheet| &mut self.sheets[sheet]) else {
            return;
        };
        let look_of = |style: u16| {
            let format = self.styles.get(usize::from(style)).copied().unwrap_or(0);
            self.formats
                .get(&format)
                .copied()
                .unwrap_or(Look::of(format.into(), None))
        };
        let place = usize::from;
        match (kind, words) {
            (FORMULA, &[row, column, _, 3, _, _, 0xFFFF, ..]) => {
                markup.unsaved.push((row.into(), column.into()))
            }
            (NUMBER | RK | FORMULA, &[row, column, style, ..]) => {
                *has_result |= kind == FORMULA;
                markup.add_number((row.into(), column.into()), look_of(style));
            }
            (MUL_RK, &[row, first, ref cells @ ..]) => {
                for (cell, column) in cells.chunks_exact(3).zip(u32::from(first)..) {
                    markup.add_number((row.into(), column), look_of(cell[0]));
                }
            }
            (ROW, &[row, _, _, _, _, _, flags, ..]) if flags & HIDDEN_ROW != 0 => {
                markup.hidden_rows.push(place(row)..place(row) + 1);
            }
            (COL_INFO, &[first, last, _, _, flags, ..]) if flags & 1 != 0 => {
                markup.hidden_columns.push(place(first)..place(last) + 1);
            }
            (MERGE_CELLS, [_, ranges @ ..]) => {
                for [top, bottom, left, right] in
                    ranges.as_chunks().0.iter().map(|range| range.map(place))
                {
                    markup.merges.push(Merge {
                        top,
                        left,
                        bottom,
                        right,
                    });
                }
            }
            _ => {}
        }
    }
}

/// After the format's number, the length and a flag come its letters, of one byte or of two.
fn code_of(body: &[u8]) -> String {
    let Some((&[.., is_wide], letters)) = body.split_first_chunk::<5>() else {
        return String::new();
    };
    let letters = letters.chunks(1 + usize::from(is_wide & 1));
    letters
        .map(|letter| {
            if letter[1..].iter().all(|&high| high == 0) {
                char::from(letter[0])
            } else {
                '?'
            }
        })
        .collect()
}
