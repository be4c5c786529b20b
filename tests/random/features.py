"""What tasks do: patterns of C++ over a World (world.hpp), in groups that touch the same data.

A case draws on a few groups only. With more, nearly all of its tasks would conflict in some way,
and that would hide a conflict that the compiler has missed. The holes of a pattern are:

    $v  a value            $x  a value that decides an address or a branch
    $c  a cell             $i  an index below `size`
    $k  a small number     $p  a cell that stays where it is, whatever the tasks do
    $n  a fresh name, the same throughout the pattern; $m is a second one
    $B  a block            $N  a block that may use $n      $L  the same, as the body of a loop
    $F  a block as a task or a function, which `continue` cannot leave; $T may also use $n

Expressions have no side effects, so their order of evaluation cannot matter. A cell is an lvalue of
type Word, and finding it reads no other cell except through its holes.
"""

from dataclasses import dataclass


@dataclass(frozen=True)
class Feature:
    cells: tuple[str, ...] = ()
    values: tuple[str, ...] = ()
    statements: tuple[str, ...] = ()


STABLE_CELLS = ("w.a[$i]", "w.b[$i]", "raw[$i]", "alias[$i]", "w.fixed[$i]")
ARITHMETIC = ("($v + $k)", "($v * $k + $v)", "($v / $k)", "($v ^ $v >> 2)", "dawdle($v)",
              "Word(std::min<Word>($v, $v))", "Word(w.where[$i])", "($x % 3 == 0 ? $v : $v)")
UPDATES = ("stir($c, $v);", "stir($c, $v);", "stir($c, $c);", "$c = $v;", "$c += $v;")

BRANCHES = (
    "if ($x % $k == 0) $B", "if ($x % 2 == 0) $B else $B",
    "for (Word $n = 0, $m = $x % 4; $n < $m; ++$n) $L",
    "for (Word $n = 0; $n < 3; ++$n) { if ($x % 4 == 0) break; $L }",
    "for (Word $n : {$x, $x}) $L",
    "switch ($x % 4) { case 0: $B break; case 1: $B [[fallthrough]]; case 2: $B }",
    "{ Word $n = $x % 3; do $L while ($n-- > 0); }",
    "[&](auto $n) $T($x);")
NESTED_TASKS = ("\ntask $F", "\ntask for (Word $n = 0; $n < 4; ++$n) $L")

FEATURES = {
    "aliases": Feature(
        cells=("w.a[$i]", "w.b[$i]", "alias[$i]", "raw[$i]", "w.cell($x)"),
        statements=("std::swap($c, $c);", "if ($x % 16 == 0) std::swap(w.a, w.b);")),
    "locals": Feature(
        cells=("own[$i]", "plain[$i]", "alias[$i]", "either($x, own[$i], plain[$i])"),
        statements=("if ($x % 16 == 0) alias.swap(own);", "stir_all({plain + $x % 56, 8}, $v);")),
    "globals": Feature(
        cells=("global_cells[$i]", "raw[$i]", "w.fixed[$i]", "either($x, w.total, raw[$i])")),
    "ranges": Feature(
        cells=("w.a[$i]", "raw[$i]"),
        values=("sum_of(alias.begin() + $x % 60, 4)",),
        statements=("stir_all({raw + $x % 56, $k}, $v);",
                    "std::memmove(&w.b[$x % 56], &alias[$x % 56], 20);",
                    "{ Word* $n = &w.a[$x % 56]; std::sort($n, $n + $k); }",
                    "{ auto $n = alias.begin() + $x % 56; std::rotate($n, $n + 1, $n + $k); }",
                    "std::fill_n(raw + $x % 56, $x % 4, $v);",
                    "{ Word* $n = raw + $x % 56; std::partial_sum($n, $n + $k, $n); }")),
    "bytes": Feature(
        cells=("raw[$i]", "w.b[$i]"),
        values=("Word(bytes_of(raw)[$x % 512])", "load_unaligned(bytes_of(raw) + $x % 500)"),
        statements=("bytes_of(w.b.data())[$x % 512] += static_cast<unsigned char>($v);",
                    "std::memset(bytes_of(raw) + $x % 500, int($v % 256), $k);",
                    "bytes_of(w.where.data())[$i * 4] = static_cast<unsigned char>($i);")),
    "indirection": Feature(
        cells=("w.a[w.where[$i]]", "raw[w.where[w.where[$i]]]"),
        statements=("w.where[$i] = unsigned($i);", "std::swap(w.where[$i], w.where[$i]);",
                    "for (Word $n = $i, $m = 0; $m < 3; $n = w.where[$n], ++$m) $L")),
    "pointers": Feature(
        cells=("(*w.pointers[$i])", "w.b[$i]", "w.nodes[$i].extra"),
        statements=("w.pointers[$i] = &$p;", "std::swap(w.pointers[$i], w.pointers[$i]);",
                    "{ Word* $n[] = {&$p, &$p}; stir(*$n[$x % 2], $v); }",
                    "{ Note $n{&$p, $v}; $B }",
                    "{ Cursor $n{&$p}, $m = $n; if ($x % 2 == 0) $m.at = &$p; stir(*$m.at, $v); }",
                    "{ std::vector<Word*> $n{&$p}; $n.push_back(&$p); stir(*$n[$x % 2], $v); }",
                    "stir(*reinterpret_cast<Word*>(reinterpret_cast<Word>(&$p)), $v);")),
    "nodes": Feature(
        cells=("w.nodes[$i].value", "w.nodes[$i].extra", "last_of(&w.nodes[$i])->value"),
        values=("sum_list(&w.nodes[$i])", "sum_tree(&w.nodes[8 + $x % 56])"),
        statements=("stir_tree(&w.nodes[4 + $x % 60], $v);",
                    "w.nodes[$x % 32].next = &w.nodes[32 + $x % 32];", "w.nodes[$i].next = {};",
                    "{ Node& $n = w.nodes[$i]; std::swap($n.left, $n.right); }")),
    "links": Feature(
        cells=("w.linked[$i].value", "hop(w.linked[$i], $x % 4).value"),
        values=("sum_links(w.linked[$i])",),
        statements=("w.linked[$x % 32].next = &w.linked[32 + $x % 32];",
                    "w.linked[$i].next = nullptr;",
                    "w.linked[$x % 32].next = w.linked[32 + $x % 32].next;",
                    "if (Linked* $n = w.linked[$i].next) stir($n->value, $v);")),
    "rows": Feature(
        cells=("w.rows[$i][$x % 4]", "w.rows[$i].back()", "w.rows[$i].data()[1]"),
        values=("w.rows[$i].size()", "digest(w.rows[$i])"),
        statements=("w.rows[$i].push_back($v);", "std::swap(w.rows[$i], w.rows[$i]);",
                    "stir_all(w.rows[$i], $v);", "w.rows[$i] = w.rows[$i];",
                    "w.rows[$i].resize(4 + $x % 9);",
                    "{ std::vector<Word> $n(4, $v); w.rows[$i] = std::move($n); }",
                    "{ auto& $n = w.rows[$i]; auto $m = std::move($n); stir($m[0], 1); $n = $m; }",
                    "{ auto& $n = w.rows[$i]; $n.push_back(7); stir($n[$n.size() - 2], $v); }")),
    "texts": Feature(
        values=("w.texts[$i].size()", "Word(w.texts[$i][0])", "std::strlen(w.texts[$i].c_str())",
                "Word(w.texts[$i] < w.texts[$i])", "Word(w.bits[$i])"),
        statements=("w.texts[$i] += letter($v);", "w.texts[$i].front() = letter($v);",
                    "w.texts[$i].swap(w.texts[$i]);", "w.texts[$i] = std::to_string($v);",
                    "w.bits[$i] = $v % 2 == 0;", "w.bits[$i].flip();")),
    "tables": Feature(
        cells=("w.table.at($i)", "w.hashed.find($i)->second"),
        values=("w.table.size()", "w.hashed.count($x % 99)", "w.members.count($i)"),
        statements=("if (const Word $n = $v; $x % 4 == 0) { const Word $m = $x % 99; "
                    "w.table[$m] += $n; }",
                    "if ($x % 4 == 0) w.hashed.emplace($x % 99, $v);",
                    "if ($x % 4 == 0) w.table.erase(size + $x % 35);",
                    "if ($x % 4 == 0) w.members.insert($i);")),
    "sequences": Feature(
        cells=("w.queues[$i].front()", "w.queues[$i][$x % 2]", "w.lists[$i].back()"),
        values=("digest(w.lists[$i])", "w.queues[$i].size()"),
        statements=("w.queues[$i].push_front($v);", "w.lists[$i].push_back($v);",
                    "w.lists[$i].reverse();", "w.lists[$i].swap(w.lists[$i]);",
                    "for (Word& $n : w.lists[$i]) stir($n, $v);")),
    "owners": Feature(
        cells=("(*w.boxes[$i])", "(*w.shares[$i])"),
        values=("w.maybe[$i].value_or(3)",),
        statements=("w.boxes[$i] = std::make_unique<Word>($v);", "w.boxes[$i].swap(w.boxes[$i]);",
                    "{ auto& $n = w.boxes[$i]; auto $m = std::move($n); stir(*$m, 1); "
                    "$n = std::make_unique<Word>(*$m); }",
                    "{ const auto $n = w.shares[$i]; stir(*$n, $v); }",
                    "w.maybe[$i] = $v;", "w.maybe[$i].reset();")),
    "classes": Feature(
        cells=("w.tools[$i]->target()", "w.accounts[$i].balance()", "w.a[$i]"),
        values=("w.accounts[$i].audit()",),
        statements=("w.tools[$i]->apply($v);", "w.tools[$i].swap(w.tools[$i]);",
                    "w.accounts[$i].pay(w.accounts[$i], $v);", "w.accounts[$i] = w.accounts[$i];",
                    "w.tools[$i] = std::make_unique<Remote>(&$p);")),
    "fields": Feature(
        cells=("w.records[$i].whole", "w.records[$i].parts[$x % 3]",
               "(w.records[$i].*member($x))"),
        values=("Word(w.records[$i].low)", "Word(w.records[$i].small)", "total_of(w.records[$i])"),
        statements=("w.records[$i].low = $v % 8;", "w.records[$i].high += $v % 8;",
                    "w.records[$i].small ^= static_cast<unsigned short>($v);",
                    "w.records[$i] = w.records[$i];",
                    "{ auto& [$n, $m] = w.pairs[$i]; stir($n, $m); $m = $v; }")),
    "lifetimes": Feature(
        cells=("w.a[$i]", "own[$i]"),
        statements=("{ std::vector<Word> $n(4, $v);\ntask stir($n[$x % 4], $v);\n"
                    "task stir($c, $n[1]); }",
                    "{ Word $n = $v;\ntask stir($n, $v);\nstir($c, $n); }",
                    "{ auto $n = std::make_unique<Word>($v);\ntask stir($c, *$n);\n$n.reset(); }",
                    "{ Note $n{&$p, $v};\ntask stir($n.value, $v); }",
                    "{ Word $n[4] = {}; $n[$x % 4] = $x; stir(w.a[$n[$x % 4] % size], $v); }")),
    "handlers": Feature(
        cells=("w.a[$i]", "raw[$i]"),
        statements=("try { const Word $n = checked($x); $N } catch (const std::range_error&) $B",
                    "try { stir(w.a.at($x % 80), $v); } catch (const std::out_of_range&) $B",
                    "try { Note $n{&$p, $v}; checked($x); $B } catch (...) $B")),
    "totals": Feature(
        cells=("w.a[$i]",),
        statements=("sum += $v;", "most = std::max<Word>(most, $v);", "w.total += $v;",
                    "if ($x % 16 == 0) stir($c, sum);", "order.add(std::string(1, letter($v)));",
                    "if ($x % 16 == 0) stir($c, order.value().size());",
                    "real.add(1.0 / double($v % 1000 + 1));",
                    "if ($x % 16 == 0) show(\"print\", $v);")),
    "versions": Feature(
        cells=("w.b[$i]",),
        values=("Word(version.read())",),
        statements=("{ const Word $n = $v; version.overwrite() = $n; }",
                    "if ($x % 4 == 0) stir(version.write(), $v);")),
    "stated": Feature(
        cells=("raw[$i]", "w.rows[$i][0]"),
        statements=("{ Word* const $n = raw + $x % 56; const Word $m = $v;\n"
                    "touches (svs::writes($n, 5)) opaque_stir($n, 5, $m); }",
                    "{ auto& $n = w.rows[$i]; const Word $m = $v;\n"
                    "touches (svs::writes($n)) opaque_stir($n.data(), $n.size(), $m); }",
                    "{ Word &$n = $c, &$m = $c;\n"
                    "touches (svs::writes($n), svs::reads($m)) opaque_stir(&$n, 1, $m); }",
                    "if ($x % 16 == 0) opaque_stir(&$c, 1, $v);")),
    "templates": Feature(
        values=("Word(typed[$i])",),
        statements=("typed[$i] += T($v);", "stir_as<T>(raw + $x % 56, $v);"),
        cells=("raw[$i]",)),
}

# What a case declares if its text has the name, and what it adds to the case's result.
VARIABLES = {
    "own": ("std::vector<Word> own = counting(size);", "digest(own)"),
    "plain": ("Word plain[size] = {};", "digest(plain)"),
    "typed": ("std::vector<T> typed(size);", "digest(typed)"),
    "sum": ("Word sum = 0;", "sum"),
    "most": ("Word most = 0;", "most"),
    "order": ("svs::reducer<std::string> order;", "digest(order.value())"),
    "real": ("svs::reducer<double> real;", "std::bit_cast<Word>(real.value())"),
    "version": ("svs::versioned<Word> version;", "version.read()"),
}
