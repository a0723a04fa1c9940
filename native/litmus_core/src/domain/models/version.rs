//! Ranges of versions, written as Mix writes them: `~> 1.4 or >= 2.0.0 and < 2.3.0`.

/// A pre-release counts as the release that it leads to.
type Version = [u64; 3];

/// Alternatives, each a list of bounds that must all hold.
pub struct Requirement(Vec<Vec<(Version, Version)>>);

const LOWEST: Version = [0; 3];
const HIGHEST: Version = [u64::MAX; 3];

impl Requirement {
    pub fn parse(text: &str) -> Result<Requirement, String> {
        let alternative = |text: &str| text.split(" and ").map(bounds).collect::<Option<Vec<_>>>();
        let alternatives = text.split(" or ").map(alternative).collect::<Option<_>>();
        let problem =
            || format!("\"versions\" is written like \">= 1.2.0 and < 1.5.0\", got: {text:?}");
        alternatives.map(Requirement).ok_or_else(problem)
    }

    pub fn admits(&self, version: &str) -> bool {
        parse(version).is_some_and(|(version, _)| {
            self.0
                .iter()
                .any(|all| all.iter().all(|(from, below)| (*from..*below).contains(&version)))
        })
    }
}

/// The least version that passes a comparison, and the least above that which does not.
fn bounds(text: &str) -> Option<(Version, Version)> {
    let text = text.trim();
    let (operator, version) = text.split_at(text.find(|next: char| next.is_ascii_digit())?);
    let (version @ [major, minor, patch], given) = parse(version)?;
    let next = [major, minor, patch + 1];
    Some(match operator.trim() {
        ">=" => (version, HIGHEST),
        ">" => (next, HIGHEST),
        "<" => (LOWEST, version),
        "<=" => (LOWEST, next),
        "==" | "" => (version, next),
        "~>" if given == 3 => (version, [major, minor + 1, 0]),
        "~>" => (version, [major + 1, 0, 0]),
        _ => return None,
    })
}

/// The version, and how many of its numbers were written.
fn parse(text: &str) -> Option<(Version, usize)> {
    let numbers = text.split(['-', '+']).next()?.split('.').map(|part| part.parse::<u32>().ok());
    let numbers: Vec<u32> = numbers.collect::<Option<_>>()?;
    Some(([0, 1, 2].map(|at| numbers.get(at).copied().unwrap_or(0).into()), numbers.len()))
}

#[cfg(test)]
mod tests {
    use super::Requirement;

    #[test]
    fn a_range_admits_what_mix_would() {
        let cases = [
            ("~> 1.4", "1.9.2", true),
            ("~> 1.4", "2.0.0", false),
            ("~> 1.4.2", "1.5.0", false),
            ("~> 1.4.2", "1.4.1", false),
            (">= 3.12.0 and < 3.15.0", "3.14.2-dev", true),
            (">= 3.12.0 and < 3.15.0", "3.15.0", false),
            ("== 0.3.1 or > 1.0.0", "0.3.1", true),
            ("== 0.3.1 or > 1.0.0", "1.0.0", false),
            ("<= 2.0.0", "git", false),
        ];
        for (range, version, expected) in cases {
            assert_eq!(
                Requirement::parse(range).unwrap().admits(version),
                expected,
                "{range} {version}"
            );
        }
        for range in ["", "latest", "=> 1.0", ">= 1.0 && < 2.0"] {
            assert!(Requirement::parse(range).is_err(), "{range}");
        }
    }
}
