/// Writing numbers and names, the same in every locale.
module internal Porekin.Format

open System
open System.Globalization

/// The shortest text that reads back as the same number.
let exact (value: float) : string = value.ToString CultureInfo.InvariantCulture

let pattern (layout: string) (value: float) : string = value.ToString(layout, CultureInfo.InvariantCulture)

let rounded (digits: int) (value: float) : string = pattern ("g" + string digits) value

/// A share, to two digits.
let percent (share: float) : string = rounded 2 (100.0 * share) + " %"

/// Drops the noise that a change of unit leaves in the last digit, so that 10 nm equals 0.01 µm.
let tidy (value: float) : float = Double.Parse(rounded 15 value, CultureInfo.InvariantCulture)

let lower (value: 'T) : string = (string value).ToLowerInvariant()

/// A file name made from a user's text, which may be anything.
let slug (text: string) : string =
    text
    |> Seq.truncate 40
    |> Seq.map (fun c -> if Char.IsLetterOrDigit c || c = '_' then c else '-')
    |> Seq.toArray
    |> String
