//! What the words in a header, or in the first cell of a row, say about it.

const COUNTERS: &str = "# no nr num id idx index row rownames rowid rownum record recno rec seq sequence line obs \
    sample scan frame count counter entry_id _id s.no sno sl.no unnamed";
/// Counters that are never a place on an axis.
const ROW_NAMES: &str = "# no nr id rownames rowid record recno entry_id _id s.no sno sl.no";
const IDENTIFIERS: &str = "id no nr code serial uuid zip fips flag flags qc status";
/// Words that name a group if its values repeat, and else may be a reading.
const GROUPS: &str = "station stn site sensor channel device table node unit group run trial subject series batch";
const TIMES: &str = "t time times timestamp ts date datetime epoch unix unixtime elapsed utc seconds secs millis \
    year decimal_date jd mjd zeit datum";
const DURATIONS: &str = "elapsed duration lap split pace runtime stopwatch timer offset";
const TENORS: &str = "tenor tenors maturity maturities term expiry horizon pillar month months";
const MISSING: &str = "null missing nodata fill fillvalue undef undefined invalid";
const MINUTES: &str = "min mins minutes sec secs seconds s";
const TOTALS: &str = "total totals subtotal sum summe gesamt somme totale average avg mean median min minimum max \
    maximum std stdev sd count rows n all overall annual ytd";
const UNITS: &str = "s ms us sec min h hr m mm cm km nm um µm ft in g kg mg lb V mV A mA W kW kWh Wh Hz kHz MHz Pa kPa \
    hPa bar mbar psi C F K degC degF Deg_C deg degrees N J L ml ppm ppb rpm bpm dB dBm mph kph knots Volt Volts volts \
    Second Seconds seconds meters metres percent counts unitless none a.u. au UTC GMT TS RN Avg Smp Min Max Tot Std \
    WVc string long double float int integer number numeric text bool boolean";

pub fn same_name(a: &str, b: &str) -> bool {
    a.trim().to_lowercase() == b.trim().to_lowercase()
}

/// In lower case. `stationID` has two.
fn words(name: &str) -> Vec<String> {
    let (mut spaced, mut previous) = (String::new(), ' ');
    for letter in name.chars() {
        if letter.is_uppercase() && previous.is_lowercase() {
            spaced.push(' ');
        }
        spaced.extend(if letter.is_alphanumeric() { letter } else { ' ' }.to_lowercase());
        previous = letter;
    }
    spaced.split_whitespace().map(str::to_owned).collect()
}

fn is_in(list: &str, word: &str) -> bool {
    list.split_whitespace().any(|known| known == word)
}

fn is_one_of(list: &str, name: &str) -> bool {
    is_in(list, name.trim_end_matches(['.', ':']).to_lowercase().as_str())
}

fn has_one_of(list: &str, name: &str) -> bool {
    words(name).iter().any(|word| is_in(list, word))
}

/// What pandas and R call their index.
pub fn is_index(name: &str) -> bool {
    name.is_empty() || name.starts_with("Unnamed: ") || name == "rownames"
}

pub fn is_counter(name: &str) -> bool {
    is_one_of(COUNTERS, name) || has_one_of(COUNTERS, name) || name.ends_with('#')
}

pub fn is_row_name(name: &str) -> bool {
    is_one_of(ROW_NAMES, name)
}

pub fn is_identifier(name: &str) -> bool {
    // NO is also a gas.
    name != "NO" && words(name).last().is_some_and(|word| is_in(IDENTIFIERS, word))
}

pub fn is_group(name: &str) -> bool {
    words(name).iter().all(|word| is_in(GROUPS, word) || word == "number") && has_one_of(GROUPS, name)
}

pub fn is_time(name: &str) -> bool {
    // T is a temperature.
    !name.starts_with("T ") && name != "T" && has_one_of(TIMES, name)
}

pub fn is_tenor(name: &str) -> bool {
    has_one_of(TENORS, name)
}

/// Whether a line of text speaks of missing values.
pub fn means_missing(line: &str) -> bool {
    has_one_of(MISSING, line)
}

pub fn is_duration(name: &str) -> bool {
    has_one_of(DURATIONS, name)
}

/// Whether `12:30` in this column is minutes and seconds, if the name tells.
pub fn counts_minutes(name: &str) -> Option<bool> {
    match () {
        () if has_one_of("h hh hr hrs hour hours", name) => Some(false),
        () if has_one_of(MINUTES, name) || has_one_of("ss", name) || is_duration(name) => Some(true),
        () => None,
    }
}

pub fn is_temperature(name: &str) -> bool {
    name == "T" || words(name).iter().any(|word| word.starts_with("temp") || word == "kelvin")
}

/// `Total`, `Grand total`, `Mean:`.
pub fn is_total(cell: &str) -> bool {
    is_one_of(TOTALS, cell) || has_one_of("total totals subtotal sum average mean", cell)
}

/// A cell of a row of units or type codes: `[m]`, `degC`, `m/s`, `10d`.
pub fn is_unit_or_type(cell: &str) -> bool {
    let is_width_and_type = cell.strip_suffix(['s', 'n', 'd']).is_some_and(|width| width.parse::<u16>().is_ok());
    let is_formula = cell.contains(['/', '°', '%', '^', '²', '³', 'µ', '℃'])
        && !cell.contains(['(', '['])
        && words(cell).iter().all(|word| word.chars().count() <= 3 || is_in(UNITS, word) || word == "yyyy");
    cell.chars().all(|letter| letter == '-' || letter == '=')
        || cell.starts_with(['[', '('])
        || is_in(UNITS, cell)
        || cell.starts_with("degree")
        || ["yyyy", "hh:mm"].iter().any(|form| cell.to_lowercase().starts_with(form) && cell.len() > 4)
        || is_width_and_type
        || is_formula
}
