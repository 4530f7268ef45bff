namespace Porekin

/// What a setting can change. It decides which saved results and checkpoints a case may use.
[<RequireQualifiedAccess>]
type internal Scope =
    /// Which voxels are pore. The image's own hash stands for all of these.
    | Image
    /// The discrete equations, so both a folder and a checkpoint.
    | Equations
    /// The numbers in a folder, but not the state that a solve tends to.
    | Result
    /// Which point is solved. A folder holds any number, and a checkpoint one.
    | Point
    /// What is shown or worked out beside k.
    | Presentation
    /// How the job runs, which changes no number.
    | Running

[<RequireQualifiedAccess>]
type internal Value =
    | Text of string
    | Number of float
    | Flag of bool
    | Many of Value list

/// The one definition of a setting. Flags, cases, saved settings, help and hashes all follow from it.
[<NoComparison; NoEquality>]
type internal Setting = {
    Key: string
    Scope: Scope
    Help: string
    /// Takes the value as one text, and refuses it if it is bad.
    Read: string -> Case -> Case
    Show: Case -> Value option
    /// What the user should be told of how a text is read.
    Doubts: string -> string list
}
