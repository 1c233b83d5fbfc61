//! Mends what word processors and keyboards do to TOML. Only what TOML forbids is touched, so a sound text stays as it is.

const CURLY: [(&[char], char); 2] = [(&['“', '”', '„'], '"'), (&['‘', '’', '‚'], '\'')];

/// The straight quote that a character stands for, if it is a quote.
pub(crate) fn straight(letter: char) -> Option<char> {
    CURLY.into_iter().find(|(curly, plain)| curly.contains(&letter) || *plain == letter).map(|(_, plain)| plain)
}

/// The text with straight quotes, hyphens and ordinary spaces outside its strings and comments, with quotes round its
/// names in other scripts, and with a line feed for each lone carriage return.
pub(crate) fn tidied(text: String) -> String {
    let is_lone = |(at, _): (usize, &str)| !text[at..].starts_with("\r\n");
    let text =
        if text.match_indices('\r').any(is_lone) { text.replace("\r\n", "\n").replace('\r', "\n") } else { text };
    if text.is_ascii() {
        return text;
    }
    let (mut tidy, mut rest) = (String::with_capacity(text.len()), text.as_str());
    while let Some(first) = rest.chars().next() {
        let mut length = first.len_utf8();
        match (first, straight(first)) {
            (_, Some(quote)) => length = string(rest, quote, &mut tidy),
            ('#', _) => {
                length = rest.find('\n').unwrap_or(rest.len());
                tidy.push_str(&rest[..length]);
            }
            ('−' | '–', _) => tidy.push('-'),
            ('\u{200b}' | '\u{feff}', _) => {}
            _ if first.is_whitespace() && !first.is_ascii() => tidy.push(' '),
            _ if is_in_name(first) => {
                length = rest.find(|own| !is_in_name(own)).unwrap_or(rest.len());
                let is_key = rest[length..].trim_start().starts_with(['=', '.', ']']) && !first.is_ascii_digit();
                let quote = if is_key && !rest[..length].is_ascii() { "\"" } else { "" };
                tidy.extend([quote, &rest[..length], quote]);
            }
            _ => tidy.push(first),
        }
        rest = &rest[length..];
    }
    tidy
}

fn is_in_name(letter: char) -> bool {
    unicode_ident::is_xid_continue(letter) || letter == '-'
}

/// Copies the string that `text` starts with, and gives the length that it had.
fn string(text: &str, quote: char, tidy: &mut String) -> usize {
    let triple = quote.to_string().repeat(3);
    let is_long = text.starts_with(&triple);
    let opening = if is_long { 3 } else { text.chars().next().map_or(0, char::len_utf8) };
    let (mut letters, mut curly) = (text.char_indices().skip_while(|(at, _)| *at < opening), None);
    let closing = loop {
        match letters.next() {
            Some((_, '\\')) if quote == '"' => _ = letters.next(),
            Some((at, _)) if is_long && text[at..].starts_with(&triple) => {
                break Some((at, text[at..].find(|own| own != quote).unwrap_or(text.len() - at)));
            }
            Some(_) if is_long => {}
            None | Some((_, '\n')) => break curly,
            // A curly quote ends a string that began with one, or that nothing else on its line ends.
            Some((at, own)) if own == quote || (opening > 1 && straight(own) == Some(quote)) => {
                break Some((at, own.len_utf8()));
            }
            Some((at, own)) if straight(own) == Some(quote) => curly = curly.or(Some((at, own.len_utf8()))),
            Some(_) => {}
        }
    };
    match closing.filter(|_| !is_long) {
        Some((at, length)) => {
            tidy.extend([&triple[..1], &text[opening..at], &triple[..1]]);
            at + length
        }
        None => {
            let end = closing
                .map_or(if is_long { text.len() } else { text.find('\n').unwrap_or(text.len()) }, |(at, length)| {
                    at + length
                });
            tidy.push_str(&text[..end]);
            end
        }
    }
}
