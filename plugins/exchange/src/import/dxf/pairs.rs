//! The group codes and values that a DXF file is made of, as text or binary.

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

#[derive(Clone, Copy)]
pub(super) enum Datum<'a> {
    Text(&'a [u8]),
    Number(f64),
}

#[derive(Clone, Copy)]
pub(super) struct Pair<'a> {
    pub code: i32,
    /// The line of its value, or in a binary file its byte.
    pub place: u32,
    pub datum: Datum<'a>,
}

impl<'a> Pair<'a> {
    pub fn bytes(&self) -> &'a [u8] {
        if let Datum::Text(bytes) = self.datum { bytes } else { b"" }
    }

    pub fn number(&self) -> Result<f64, String> {
        let number = match self.datum {
            Datum::Number(number) => Some(number),
            Datum::Text(bytes) => std::str::from_utf8(bytes)
                .ok()
                .and_then(|text| text.parse().or_else(|_| text.replace(',', ".").parse()).ok()),
        };
        let shown = || String::from_utf8_lossy(self.bytes()).chars().take(30).collect::<String>();
        number
            .filter(|number| number.is_finite())
            .ok_or_else(|| format!("`{}` is not a number, as group {} must be", shown(), self.code))
    }
}

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(SENTINEL)
}

/// Every pair before the end mark.
pub(super) fn read(bytes: &[u8]) -> Result<Vec<Pair<'_>>, String> {
    let mut pairs = Vec::new();
    let source: Box<dyn Iterator<Item = Result<Pair, String>>> =
        if is_binary(bytes) { Box::new(binary(bytes)) } else { Box::new(text(bytes)) };
    for pair in source {
        match pair? {
            end @ Pair { code: 0, .. } if end.bytes() == b"EOF" => return Ok(pairs),
            Pair { code: 999, .. } => {}
            pair => pairs.push(pair),
        }
    }
    // Some programs leave the end mark out.
    let is_whole = pairs.last().is_some_and(|last| last.bytes() == b"ENDSEC");
    if is_whole {
        Ok(pairs)
    } else {
        Err(if pairs.is_empty() { "the file is empty" } else { "the file is cut short" }.into())
    }
}

fn text(bytes: &[u8]) -> impl Iterator<Item = Result<Pair<'_>, String>> {
    let (start, newline) =
        (bytes.len() - bytes.trim_ascii_start().len(), if bytes.contains(&b'\n') { b'\n' } else { b'\r' });
    let first = bytes[..start].iter().filter(|byte| **byte == newline).count() as u32 + 1;
    let mut lines = bytes[start..].split(move |byte| *byte == newline).map(<[u8]>::trim_ascii).zip(first..);
    std::iter::from_fn(move || {
        let ((code, line), (value, place)) = (lines.next()?, lines.next()?);
        let code = std::str::from_utf8(code).ok().and_then(|code| code.parse().ok());
        let fault = || {
            if line == first {
                "this is neither a DXF nor an SVG file".into()
            } else {
                format!("line {line}: a group code should stand here")
            }
        };
        Some(code.map(|code| Pair { code, place, datum: Datum::Text(value) }).ok_or_else(fault))
    })
}

fn binary(bytes: &[u8]) -> impl Iterator<Item = Result<Pair<'_>, String>> {
    let mut rest = &bytes[SENTINEL.len()..];
    // Up to release 12 a code is one byte. The first is 0, and so the next byte tells which.
    let is_wide = rest.get(1) == Some(&0);
    let pair = move || {
        let place = (bytes.len() - rest.len()) as u32;
        fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
            rest.split_off(..N)?.try_into().ok()
        }
        let code = match if is_wide { u8::MAX } else { *rest.split_off_first()? } {
            u8::MAX => i16::from_le_bytes(take(&mut rest)?).into(),
            code => i32::from(code),
        };
        let datum = match code {
            10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
                Datum::Number(f64::from_le_bytes(take(&mut rest)?))
            }
            60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
                Datum::Number(i16::from_le_bytes(take(&mut rest)?).into())
            }
            90..=99 | 420..=429 | 440..=459 | 1071 => Datum::Number(i32::from_le_bytes(take(&mut rest)?).into()),
            160..=169 => Datum::Number(i64::from_le_bytes(take(&mut rest)?) as f64),
            290..=299 => Datum::Number((*rest.split_off_first()?).into()),
            310..=319 | 1004 => {
                rest.split_off_first().and_then(|length| rest.split_off(..usize::from(*length))).map(Datum::Text)?
            }
            _ => {
                let text = rest.split_off(..=rest.iter().position(|byte| *byte == 0)?)?;
                Datum::Text(&text[..text.len() - 1])
            }
        };
        Some(Ok(Pair { code, place, datum }))
    };
    std::iter::from_fn(pair)
}
