use std::borrow::Cow;
use std::io::{self, BufReader};

use quick_xml::events::{BytesStart, Event};

use crate::archive::Zip;
use crate::binary::damaged;
use crate::error::Parsed;

/// Shows `visit` each event of a member, until either fails. An empty element has a start and an
/// end.
pub fn try_walk(
    zip: &mut Zip,
    member: &str,
    mut visit: impl FnMut(&Event) -> Parsed<()>,
) -> Parsed<()> {
    let content = zip.by_name(member).map_err(|error| damaged(error.into()))?;
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    xml.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml
            .read_event_into(&mut buffer)
            .map_err(|error| damaged(io::Error::other(error)))?
        {
            Event::Eof => return Ok(()),
            event => visit(&event)?,
        }
    }
}

/// The same, as far as the member is there and sound.
pub fn walk(zip: &mut Zip, member: &str, mut visit: impl FnMut(&Event)) {
    let _ = try_walk(zip, member, |event| {
        visit(event);
        Ok(())
    });
}

/// By its name without any prefix.
pub fn attribute<'a>(element: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut all = element.attributes();
    all.with_checks(false)
        .map_while(Result::ok)
        .find(|own| own.key.local_name().as_ref() == name)
        .map(|own| own.value)
}

pub fn number(element: &BytesStart, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}

pub fn is_set(element: &BytesStart, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value == "1" || value == "true")
}
