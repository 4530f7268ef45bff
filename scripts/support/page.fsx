// Rewrites the generated parts of a page in docs: tables between markers, and pictures of charts.
#load "porekin.fsx"

open System
open System.Diagnostics
open System.IO
open System.Text.RegularExpressions
open Porekin

/// Puts a table between <!-- name --> and <!-- /name -->, and prints it.
let writeTable (page: string) (name: string) (rows: string list list) : unit =
    let line cells = "| " + String.concat " | " cells + " |\n"

    let table =
        line rows.Head + line [ for _ in rows.Head -> "---" ] + String.concat "" (List.map line rows.Tail)

    let marked = Regex $"(?s)<!-- {name} -->.*<!-- /{name} -->"
    let block = $"<!-- {name} -->\n{table}<!-- /{name} -->"
    let text = if File.Exists page then File.ReadAllText page else ""

    File.WriteAllText(
        page,
        (if marked.IsMatch text then
             marked.Replace(text, (fun _ -> block))
         else
             $"{text}\n{block}\n")
    )

    printfn $"{table}"

/// Draws a chart with headless Chromium.
let writePicture (file: string) (chart: Plotly.NET.GenericChart) : unit =
    let browser =
        findProgram "chromium"
        |> Option.defaultWith (fun () -> failwith "Pictures need chromium on the PATH.")

    let scratch = Directory.CreateTempSubdirectory().FullName
    let html = Path.Combine(scratch, "chart.html")
    File.WriteAllText(html, Report.ofCharts "" [ chart ] + "<style>body,figure{margin:0;padding:0}</style>")
    Directory.CreateDirectory(Path.GetDirectoryName file) |> ignore

    let arguments = [
        yield!
            "--headless --disable-gpu --no-first-run --disable-background-networking --disable-component-update".Split
                ' '
        yield! "--hide-scrollbars --window-size=860,570 --virtual-time-budget=5000".Split ' '
        "--host-resolver-rules=MAP * ~NOTFOUND"
        if Environment.IsPrivilegedProcess then
            "--no-sandbox"
        $"--user-data-dir={scratch}"
        $"--screenshot={file}"
        html
    ]

    use drawing = Process.Start(ProcessStartInfo(browser, arguments, RedirectStandardError = true))
    drawing.StandardError.ReadToEnd() |> ignore
    drawing.WaitForExit()
    Directory.Delete(scratch, true)
