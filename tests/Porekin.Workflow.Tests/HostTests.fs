/// Ranks on several hosts. Each host is a network namespace, on a private bridge that reaches nothing else.
[<Xunit.Trait("Speed", "Slow")>]
module Porekin.Tests.HostTests

open System
open System.IO
open Porekin
open Xunit

let private ip (line: string) = Running(root, "ip" :: words line).Wait()
let private require (line: string) = ip line |> succeeded |> ignore

let private canMakeHosts =
    lazy
        (let probe = $"porekin-probe-{Environment.ProcessId}"

         try
             (ip $"netns add {probe}").Status = 0
             && (let links = [ "bridge"; "veth" ] |> List.map (fun kind -> ip $"-n {probe} link add type {kind}")
                 require $"netns delete {probe}"
                 links |> List.forall (fun made -> made.Status = 0))
         with :? ComponentModel.Win32Exception ->
             false)

type HostTheoryAttribute() as this =
    inherit TheoryAttribute()

    do
        if not canMakeHosts.Value then
            this.Skip <-
                "Network namespaces cannot be made here. That takes root, iproute2, and veth and bridge devices."

type private Cluster(desk: Desk, count: int) =
    let prefix = string (Path.GetFileName desk.Folder)
    let hub = prefix + "-hub"
    let addresses = [ for host in 1..count -> $"10.77.0.{host}" ]
    let spaceOf (host: int) = $"{prefix}-{addresses[host]}"
    let shell = desk.PathOf "host.sh"

    do
        File.Copy(Path.Combine(root, "tests", "support", "host.sh"), shell)
        require $"netns add {hub}"
        require $"-n {hub} link add name switch up type bridge"

        for host, address in List.indexed addresses do
            require $"netns add {spaceOf host}"
            require $"-n {hub} link add name port{host} up master switch type veth peer name eth0 netns {spaceOf host}"
            require $"-n {spaceOf host} address add {address}/24 dev eth0"
            require $"-n {spaceOf host} link set eth0 up"
            require $"-n {spaceOf host} link set lo up"

    member _.Processes(host: int) : string list =
        (ip $"netns pids {spaceOf host}").Output.ReplaceLineEndings " " |> words

    member _.BytesReceived(host: int) : int64 =
        int64 ((ip $"netns exec {spaceOf host} cat /sys/class/net/eth0/statistics/rx_bytes" |> succeeded).Output.Trim())

    /// The cable goes first, so the other hosts are told nothing.
    member this.Kill(host: int) : unit =
        require $"-n {hub} link set port{host} down"

        if not (this.Processes host).IsEmpty then
            desk.Run("kill" :: "-s" :: "KILL" :: this.Processes host) |> ignore

    member _.Repair(host: int) : unit = require $"-n {hub} link set port{host} up"

    /// One rank on each of the first hosts. Open MPI refuses root, so both run as nobody, with the right to enter a host.
    member _.Start(mpi: string, hosts: int, line: string) : Running =
        let list = addresses |> List.take hosts |> String.concat ","

        let launcher =
            if mpi = "mpich" then
                $"env UCX_TLS=tcp,self mpiexec.mpich -launcher ssh -launcher-exec {shell} -hosts {list}"
            else
                $"mpiexec.openmpi --mca plm_rsh_agent {shell} --mca pml ob1 --mca btl tcp,self --bind-to none --host {list}"

        desk.Start(
            words "setpriv --reuid=65534 --regid=65534 --clear-groups --inh-caps=+sys_admin --ambient-caps=+sys_admin"
            @ [
                "env"
                "HOME=" + desk.Folder
                "HOST_PREFIX=" + prefix
                "POREKIN_MPI_SILENCE=10"
                shell
                addresses.Head
            ]
            @ words $"{launcher} -n {hosts} {desk.ShareTool()} {line}"
        )

    interface IDisposable with
        member this.Dispose() =
            for host in 0 .. count - 1 do
                this.Kill host
                require $"netns delete {spaceOf host}"

            require $"netns delete {hub}"

[<HostTheory; InlineData("mpich", 2, 3); InlineData("openmpi", 3, 2)>]
let ``hosts give the k of one rank, and when one dies the job ends and resumes on others``
    (mpi: string)
    (hosts: int)
    (later: int)
    : unit =
    use desk = new Desk()
    File.Copy(data "tight.tif", desk.PathOf "tight.tif")
    let line = "run tight.tif --kn 0.1 --velocities 4 --tolerance 1e-10 --threads 1 --json"
    let alone = desk.Porekin $"{line} --out alone" |> outcomeOf
    use cluster = new Cluster(desk, 3)

    let shared = cluster.Start(mpi, hosts, $"{line} --blocks {hosts} 1 1 --out shared").Wait() |> outcomeOf
    same hosts shared.Ranks
    close 1e-8 (firstK alone) (firstK shared)
    Assert.True(cluster.BytesReceived 1 > 5_000_000L, "The parcels did not cross the network.")

    let job = cluster.Start(mpi, hosts, $"{line} --blocks {hosts} 1 1 --out out --checkpoint-every 0s")
    waitForSaves 15 (desk.PathOf "out") job
    cluster.Kill(hosts - 1)
    Assert.NotEqual(0, job.Wait().Status)
    waitUntil (fun () -> List.init hosts cluster.Processes |> List.forall _.IsEmpty)

    cluster.Repair(hosts - 1)
    let resumed = cluster.Start(mpi, later, $"{line} --out out").Wait()
    mentions "Resuming" resumed.Errors
    same later (outcomeOf resumed).Ranks
    close 1e-8 (firstK alone) (firstK (outcomeOf resumed))
    Assert.True((outcomeOf resumed).Points.Head.Sweeps < alone.Points.Head.Sweeps)
