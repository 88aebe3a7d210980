//! The sheet of an Excel workbook.
#![no_main]

use trustspa_fuzz::{read_every_way, zipped};

const PACKAGE: &[u8] = br#"<Relationships><Relationship Id="r" Target="xl/workbook.xml"
    Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/officeDocument"/></Relationships>"#;
const WORKBOOK: &[u8] =
    br#"<workbook xmlns:r="http://schemas.openxmlformats.org/officeDocument/2006/relationships">
    <sheets><sheet name="A" sheetId="1" r:id="s"/></sheets></workbook>"#;
const SHEETS: &[u8] = br#"<Relationships><Relationship Id="s" Target="worksheets/sheet1.xml"
    Type="http://schemas.openxmlformats.org/officeDocument/2006/relationships/worksheet"/></Relationships>"#;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let sheet = [
        b"<worksheet><sheetData>",
        bytes,
        b"</sheetData></worksheet>",
    ]
    .concat();
    read_every_way(&zipped([
        ("[Content_Types].xml", &b"<Types/>"[..]),
        ("_rels/.rels", PACKAGE),
        ("xl/workbook.xml", WORKBOOK),
        ("xl/_rels/workbook.xml.rels", SHEETS),
        ("xl/worksheets/sheet1.xml", &sheet),
    ]));
});
