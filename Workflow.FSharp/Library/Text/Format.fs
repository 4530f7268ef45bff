/// Writing numbers and names, the same in every locale.
module internal Porekin.Format

open System
open System.Globalization

/// The shortest text that reads back as the same number.
let exact (value: float) : string = value.ToString CultureInfo.InvariantCulture

let pattern (layout: string) (value: float) : string = value.ToString(layout, CultureInfo.InvariantCulture)

let rounded (digits: int) (value: float) : string = pattern ("g" + string digits) value

/// So many digits, with the zeros that count, and with no exponent where that reads better.
let significant (digits: int) (value: float) : string =
    let kept = Double.Parse(pattern $"e{digits - 1}" value, CultureInfo.InvariantCulture)

    if kept = 0.0 || not (Double.IsFinite kept) then
        exact kept
    elif abs kept >= 1e-3 && abs kept < 1e6 then
        pattern $"f{max 0 (digits - 1 - int (floor (log10 (abs kept))))}" kept
    else
        pattern $"""0.{String('0', digits - 1)}e+0""" kept

/// A share, to two digits.
let percent (share: float) : string =
    (if share < 0.995 then
         rounded 2 (100.0 * share)
     else
         significant 2 (100.0 * share))
    + " %"

/// A value down to the place of its error's first digit, or the next if that is a 1. The error is a share of the value.
let withinError (share: float) (value: float) : string =
    let place (size: float) = floor (log10 (abs size))

    if value = 0.0 || share <= 0.0 then
        rounded 5 value
    else
        significant (int (Math.Clamp(place value - place (share * value / 2.0) + 1.0, 2.0, 5.0))) value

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
