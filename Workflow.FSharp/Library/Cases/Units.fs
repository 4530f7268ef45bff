namespace Porekin

open FSharp.Data.UnitSystems.SI.UnitSymbols

/// The millidarcy.
[<Measure>]
type mD

/// Quantities in SI units, made from the units that people think in.
[<AutoOpen>]
module Units =
    /// A length in nanometres.
    let nanometres (value: float) : float<m> = Format.tidy (value * 1e-9) * 1.0<m>

    /// A length in micrometres.
    let micrometres (value: float) : float<m> = Format.tidy (value * 1e-6) * 1.0<m>

    /// A pressure in pascals.
    let pascals (value: float) : float<Pa> = value * 1.0<Pa>

    /// A pressure in megapascals.
    let megapascals (value: float) : float<Pa> = Format.tidy (value * 1e6) * 1.0<Pa>

    /// An absolute temperature.
    let kelvin (value: float) : float<K> = value * 1.0<K>

    /// A temperature in degrees Celsius.
    let celsius (value: float) : float<K> = Format.tidy (value + 273.15) * 1.0<K>

    /// A permeability in millidarcies.
    let toMillidarcy (k: float<m^2>) : float<mD> = k / 9.869233e-16<m^2 / mD>
