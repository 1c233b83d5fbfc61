use super::*;
pub fn open(_: Option<&Path>, _: &Common) -> Result<(), Stop> {
    Ok(())
}
