//! What calamine does not tell of an .ods workbook, or tells only after it has allocated every cell.

use std::collections::{HashMap, HashSet};
use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::XmlVersion;
use quick_xml::events::{BytesStart, Event};

#[derive(Default)]
pub struct Survey {
    pub merged: Vec<Dimensions>,
    /// The formulas that have a paragraph but no type. Each gave an empty text.
    pub empty_results: HashSet<(u32, u32)>,
    /// The rows and columns up to the last filled cell.
    pub size: (u32, u32),
    /// The bytes of text in its cells, with every repeat.
    pub text_bytes: usize,
}

/// Each sheet, by its name.
pub fn survey(book: &[u8]) -> Result<HashMap<String, Survey>, Box<dyn std::error::Error>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml")?));
    let (mut buffer, mut sheets, mut name) = (Vec::new(), HashMap::<String, Survey>::new(), String::new());
    // The rows and the columns of the present cell, which may be repeated.
    let (mut rows, mut columns, mut is_untyped_formula) = (0..0u32, 0..0u32, false);
    loop {
        buffer.clear();
        let event = reader.read_event_into(&mut buffer)?;
        if let Some(sheet) = sheets.get_mut(&name).filter(|_| is_kept(&event)) {
            let bytes = event.len().saturating_mul(rows.len()).saturating_mul(columns.len());
            sheet.text_bytes = sheet.text_bytes.saturating_add(bytes);
        }
        let element = match event {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(sheets),
            _ => continue,
        };
        let attribute = |name: &str| element.try_get_attribute(name).ok()?;
        let count = |name: &str| attribute(name).and_then(|count| count.value.parse().ok()).unwrap_or(1u32).max(1);
        match (element.name().as_ref(), sheets.get_mut(&name)) {
            ("table:table", _) => {
                let given = attribute("table:name").map(|name| name.normalized_value(XmlVersion::Implicit1_0));
                (name, rows) = (given.transpose()?.unwrap_or_default().into_owned(), 0..0);
                sheets.entry(name.clone()).or_default();
            }
            ("table:table-row", _) => {
                (rows, columns) = (rows.end..rows.end.saturating_add(count("table:number-rows-repeated")), 0..0);
            }
            ("table:table-cell" | "table:covered-table-cell", Some(sheet)) => {
                columns = columns.end..columns.end.saturating_add(count("table:number-columns-repeated"));
                let last = |first: u32, name: &str| first.saturating_add(count(name) - 1);
                let start = (rows.start, columns.start);
                let end = (last(start.0, "table:number-rows-spanned"), last(start.1, "table:number-columns-spanned"));
                sheet.merged.extend((end != start).then(|| Dimensions::new(start, end)));
                is_untyped_formula = attribute("table:formula").is_some() && attribute("office:value-type").is_none();
                if is_filled(&element) {
                    sheet.size = (sheet.size.0.max(rows.end), sheet.size.1.max(columns.end));
                }
            }
            ("text:p", Some(sheet)) if is_untyped_formula => {
                sheet.empty_results.insert((rows.start, columns.start));
            }
            _ => {}
        }
    }
}

fn is_filled(cell: &BytesStart) -> bool {
    cell.attributes()
        .flatten()
        .any(|own| own.key.as_ref().starts_with("office:") || own.key.as_ref() == "table:formula")
}

/// Whether a cell keeps the event's text: its paragraph, or its own attributes.
fn is_kept(event: &Event) -> bool {
    match event {
        Event::Start(element) | Event::Empty(element) => {
            element.name().as_ref().ends_with("table-cell") && is_filled(element)
        }
        Event::Text(text) => !text.trim().is_empty(),
        _ => false,
    }
}
