use std::borrow::Cow;
use std::io::BufReader;

use quick_xml::events::{BytesStart, Event};

use crate::archive::Zip;

/// Shows `visit` each event of a member, as far as that is sound. An empty element has a start and an end.
pub fn walk(zip: &mut Zip, member: &str, mut visit: impl FnMut(&Event)) {
    let Ok(content) = zip.by_name(member) else { return };
    let mut xml = quick_xml::Reader::from_reader(BufReader::new(content));
    xml.config_mut().expand_empty_elements = true;
    let mut buffer = Vec::new();
    loop {
        buffer.clear();
        match xml.read_event_into(&mut buffer) {
            Ok(Event::Eof) | Err(_) => return,
            Ok(event) => visit(&event),
        }
    }
}

/// By its name without any prefix.
pub fn attribute<'a>(element: &'a BytesStart, name: &str) -> Option<Cow<'a, str>> {
    let mut all = element.attributes();
    all.with_checks(false).map_while(Result::ok).find(|own| own.key.local_name().as_ref() == name).map(|own| own.value)
}

pub fn number(element: &BytesStart, name: &str) -> Option<u32> {
    attribute(element, name)?.parse().ok()
}

pub fn is_set(element: &BytesStart, name: &str) -> bool {
    attribute(element, name).is_some_and(|value| value == "1" || value == "true")
}
