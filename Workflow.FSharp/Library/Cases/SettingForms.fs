/// The short forms that settings are defined with.
module internal Porekin.SettingForms

let setting
    (scope: Scope)
    (key: string)
    (help: string)
    (read: string -> Case -> Case)
    (show: Case -> Value option)
    : Setting = {
    Key = key
    Scope = scope
    Help = help
    Read = read
    Show = show
    Doubts = fun _ -> []
}

let count (value: int) : Value = Value.Number(float value)
let sizes (shape: Core.Int3) : Value = Value.Many [ count shape.X; count shape.Y; count shape.Z ]
let list (values: float list) : Value option = Some(Value.Many(List.map Value.Number values))
let quantity (unit: string) (value: float) : Value = Value.Text $"{Format.exact value} {unit}"
let word (value: 'T) : Value option = Some(Value.Text(Format.lower value))

let chosen (choices: (string * 'T) list) (value: 'T) : Value option =
    choices |> List.tryFind (snd >> (=) value) |> Option.map (fst >> Value.Text)
