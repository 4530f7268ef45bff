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
        "Surface",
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

    [Fact]
    public void No_layer_uses_one_above_it()
    {
        var uses = (
            from tree in Core.SyntaxTrees.Where(tree => tree.FilePath.Length > 0)
            let model = Core.GetSemanticModel(tree)
            from name in tree.GetRoot().DescendantNodes().OfType<SimpleNameSyntax>()
            let symbol = model.GetSymbolInfo(name).Symbol
            where symbol is { Kind: not SymbolKind.Namespace, Locations: [{ IsInSource: true }, ..] }
            select (
                File: Path.GetFileName(tree.FilePath),
                From: LayerOf(tree),
                To: LayerOf(symbol.Locations[0].SourceTree!),
                symbol.Name
            )
        ).ToHashSet();

        Assert.Contains(("Gmres.cs", "Krylov", "Memory", "Arena"), uses);
        Assert.All(uses, use => Assert.Contains(use.From, Layers));
        Assert.DoesNotContain(uses, use => Layers.IndexOf(use.To) > Layers.IndexOf(use.From));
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
