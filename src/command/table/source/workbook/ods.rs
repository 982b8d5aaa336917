//! The merged cells of an .ods sheet, which calamine does not give.

use std::io::{BufReader, Cursor};

use calamine::Dimensions;
use quick_xml::XmlVersion;
use quick_xml::events::Event;

pub fn merged_cells(book: &[u8], sheet: &str) -> Result<Vec<Dimensions>, Box<dyn std::error::Error>> {
    let mut archive = zip::ZipArchive::new(Cursor::new(book))?;
    let mut reader = quick_xml::Reader::from_reader(BufReader::new(archive.by_name("content.xml")?));
    let (mut buffer, mut merged, mut is_in_sheet) = (Vec::new(), Vec::new(), false);
    let (mut row, mut next_row, mut column) = (0u32, 0u32, 0u32);
    loop {
        buffer.clear();
        let element = match reader.read_event_into(&mut buffer)? {
            Event::Start(element) | Event::Empty(element) => element,
            Event::Eof => return Ok(merged),
            _ => continue,
        };
        let attribute = |name: &str| element.try_get_attribute(name).ok()?;
        let count = |name: &str| attribute(name).and_then(|count| count.value.parse().ok()).unwrap_or(1u32).max(1);
        match element.name().as_ref() {
            "table:table" => {
                let name = attribute("table:name").map(|name| name.normalized_value(XmlVersion::Implicit1_0));
                is_in_sheet = name.transpose()?.is_some_and(|name| name == sheet);
            }
            "table:table-row" if is_in_sheet => {
                (row, next_row, column) = (next_row, next_row.saturating_add(count("table:number-rows-repeated")), 0);
            }
            "table:table-cell" | "table:covered-table-cell" if is_in_sheet => {
                let last = |first: u32, name: &str| first.saturating_add(count(name) - 1);
                let end = (last(row, "table:number-rows-spanned"), last(column, "table:number-columns-spanned"));
                merged.extend((end != (row, column)).then(|| Dimensions::new((row, column), end)));
                column = column.saturating_add(count("table:number-columns-repeated"));
            }
            _ => {}
        }
    }
}
