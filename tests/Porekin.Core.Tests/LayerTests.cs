using System.Runtime.CompilerServices;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;

namespace Porekin.Core.Tests;

/// <summary>The core's folders are layers. The compiler resolves every name in them, so even a constant counts as a use.</summary>
public class LayerTests
{
    /// <summary>From the bottom up. The files beside the project come last.</summary>
    private static readonly string[] Layers =
    [
        "Basics",
        "Memory",
        "Storage",
        "Parallel",
        "Multigrid",
        "Krylov",
        "Geometry",
        "Morphology",
        "Media",
        "Surface",
        "Scans",
        "Formats",
        "Mesh",
        "Quadrature",
        "Physics",
        "Sweep",
        "LowOrder",
        "State",
        "Solving",
        "Kinetics",
        "Continuum",
        "Output",
        "Planning",
        ".",
    ];

    private static readonly string Root = CoreFolder();
    private static readonly CSharpCompilation Core = Compile();

    private static readonly HashSet<(string File, string From, string To, string Name)> Uses =
    [
        .. from tree in Core.SyntaxTrees.Where(tree => tree.FilePath.Length > 0)
        let model = Core.GetSemanticModel(tree)
        from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
        let symbol = model.GetSymbolInfo(name).Symbol
        where symbol is { Kind: not SymbolKind.Namespace, Locations: [{ IsInSource: true }, ..] }
        select (
            Path.GetFileNameWithoutExtension(tree.FilePath),
            LayerOf(tree),
            LayerOf(symbol.Locations[0].SourceTree!),
            $"{symbol.ContainingSymbol}.{symbol.Name}"
        ),
    ];

    [Fact]
    public void No_layer_uses_one_above_it()
    {
        Assert.Contains(("Gmres", "Krylov", "Memory", "Porekin.Core.Memory.Arena"), Uses);
        Assert.All(Uses, use => Assert.Contains(use.From, Layers));
        Assert.DoesNotContain(Uses, use => Layers.IndexOf(use.To) > Layers.IndexOf(use.From));
    }

    /// <summary>Each way of telling the kinds of wall apart, and the files that may use it.</summary>
    [Theory]
    [InlineData("Walls.Smooth", "Costs WallTraits")]
    [InlineData("Walls.Voxel", "SurfaceSource WallTraits")]
    [InlineData("WallTraits.Kind", "FlowDomain WallTraits")]
    [InlineData("FlowDomain.Walls", "")]
    [InlineData("PoreSpace.Surface", "FlowDomain PoreMesh PoreSpace WallTraits")]
    [InlineData("PoreMesh.Surface", "PoreMesh SolveSession Sweeper WallSections")]
    [InlineData("IWallKind.CutsCells", "Sweeper TileSweep Traversal")]
    public void Only_the_code_that_picks_the_walls_asks_which_kind_they_are(string member, string files)
    {
        var found = Uses.Where(use => use.Name.EndsWith($".{member}", StringComparison.Ordinal)).Select(use => use.File);
        Assert.Equal(files, string.Join(' ', found.Distinct().Order(StringComparer.Ordinal)));
    }

    [Fact]
    public void Internal_types_are_in_their_layers_namespace_and_public_ones_in_the_root() =>
        Assert.All(Core.GetSymbolsWithName(_ => true, SymbolFilter.Type).Where(type => type.ContainingType is null), type =>
        {
            string layer = LayerOf(type.Locations[0].SourceTree!);
            bool isInRoot = type.DeclaredAccessibility == Accessibility.Public || layer == ".";
            Assert.Equal(isInRoot ? "Porekin.Core" : $"Porekin.Core.{layer}", type.ContainingNamespace.ToString());
        });

    private static string CoreFolder([CallerFilePath] string here = "") =>
        Path.GetFullPath(Path.Combine(here, "..", "..", "..", "Core.CSharp"));

    private static string LayerOf(SyntaxTree tree) => LayerOf(tree.FilePath);

    private static string LayerOf(string file) =>
        Path.GetRelativePath(Root, Path.GetDirectoryName(file)!).Split(Path.DirectorySeparatorChar)[0];

    private static CSharpCompilation Compile()
    {
        string[] usings =
        [
            "System",
            "System.IO",
            "System.Linq",
            "System.Threading",
            "System.Collections.Generic",
            "System.Runtime.CompilerServices",
            "static System.FormattableString",
            "Porekin.Core.Basics",
            "Porekin.Core.Geometry",
            "Porekin.Core.Memory",
            "Porekin.Core.Mesh",
            "Porekin.Core.Parallel",
            "System.Numerics",
        ];
        var sources = Directory
            .GetFiles(Root, "*.cs", SearchOption.AllDirectories)
            .Where(file => LayerOf(file) is not ("bin" or "obj"))
            .Select(file => CSharpSyntaxTree.ParseText(File.ReadAllText(file), path: file))
            .Append(CSharpSyntaxTree.ParseText(string.Concat(usings.Select(name => $"global using {name};"))));
        var libraries = ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!)
            .Split(Path.PathSeparator)
            .Where(file => !Path.GetFileName(file).StartsWith("Porekin", StringComparison.Ordinal))
            .Select(file => MetadataReference.CreateFromFile(file));
        return CSharpCompilation.Create(
            "Layers",
            sources,
            libraries,
            new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary, allowUnsafe: true)
        );
    }
}
