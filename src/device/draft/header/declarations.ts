import type { Node } from "web-tree-sitter";
import { firstWhere } from "../../../core/arrays.js";
import { evaluateConstant } from "./macros.js";
import type { HeaderSource } from "./preprocess.js";
import type { CFunction, CHeader, CRecord, CSignature, CType, CVariable } from "./types.js";

const SPECIFIERS = ["struct_specifier", "union_specifier", "class_specifier", "enum_specifier"];
const DECLARATIONS = ["declaration", "field_declaration", "function_definition"];
const NAME = /^[A-Za-z_]\w*$/;
const MAX_NESTING = 32;

const oneLine = (text: string): string => text.replace(/\s+/g, " ").trim();
const field = (node: Node, name: string): Node | undefined => node.childForFieldName(name) ?? undefined;
const has = (node: Node, text: string): boolean => node.children.some((child) => child.text === text);

/** Adds what one file's syntax tree declares to `header`. A scope is the list of the namespaces and classes around. */
export class DeclarationReader {
  constructor(
    private readonly header: CHeader,
    private readonly source: HeaderSource,
    private readonly isInMainFile: boolean,
  ) {}

  read(parent: Node, scope: string[] = [], depth = 0): void {
    if (depth > MAX_NESTING) return;
    for (const node of parent.namedChildren) {
      const name = node.type === "namespace_definition" ? field(node, "name")?.text : undefined;
      if (["linkage_specification", "declaration_list", "namespace_definition", "ERROR"].includes(node.type))
        this.read(node, name ? [...scope, name] : scope, depth + 1);
      else this.readMember(node, scope);
    }
  }

  private readMember(node: Node, scope: string[], owner?: CRecord): void {
    const { header } = this;
    if (SPECIFIERS.includes(node.type)) this.typeName(node, scope);
    else if (node.type === "type_definition") {
      for (const { name, type } of this.declared(node, scope))
        if (name && this.qualified(name, scope) !== type.base)
          header.types.set(this.qualified(name, scope), { kind: "alias", type });
    } else if (node.type === "alias_declaration") {
      const [target] = this.declared(field(node, "type") ?? node, scope);
      const name = this.qualified(field(node, "name")?.text ?? "", scope);
      if (target) header.types.set(name, { kind: "alias", type: target.type });
    } else if (DECLARATIONS.includes(node.type) && !this.hasSyntaxError(node)) {
      for (const one of this.declared(node, scope)) this.add(node, one, scope, owner);
    } else if (this.isInMainFile && !/^(?:access_specifier|friend_|using_|static_assert)/.test(node.type)) {
      header.skipped.push(...(/\b(?:class\s+(\w+)\s*[{:]|(\w+)\s*\()/.exec(node.text)?.slice(1).filter(Boolean) ?? []));
    }
  }

  /** A fault in a function's body, or in one member of a class, does not spoil the declaration. */
  private hasSyntaxError(node: Node): boolean {
    return node.children.some(
      (child) => child.hasError && child.type !== "compound_statement" && !SPECIFIERS.includes(child.type),
    );
  }

  private add(node: Node, { name, type, ...rest }: CVariable, scope: string[], owner?: CRecord): void {
    const { signature } = type;
    if (name === undefined || node.children.some((child) => child.type === "delete_method_clause")) return;
    if (!signature || type.pointers > 0) {
      if (owner && !has(node, "static")) owner.fields.push({ name, type, ...rest, comment: this.commentBefore(node) });
      if (!owner && has(node, "extern"))
        this.header.variables.push({ ...rest, name: this.qualified(name, scope), type });
    } else if (!field(node, "type")) {
      if (owner && name === scope.at(-1)) owner.constructors?.push(signature);
    } else {
      const common = { ...signature, comment: this.commentBefore(node), isInMainFile: this.isInMainFile };
      const found: CFunction = { ...common, name: owner ? name : this.qualified(name, scope) };
      (owner?.methods ?? this.header.functions).push(found);
    }
  }

  /** What a declaration, a parameter or a type descriptor declares. */
  private declared(node: Node, scope: string[]): CVariable[] {
    const typeNode = field(node, "type");
    const base: CType = {
      base: typeNode ? this.typeName(typeNode, scope) : "",
      pointers: 0,
      isConst: has(node, "const"),
    };
    const declarators: Array<Node | undefined> = node.childrenForFieldName("declarator");
    const initial = field(node, "default_value");
    const text = oneLine(
      initial ? node.text.slice(0, initial.startIndex - node.startIndex).replace(/=\s*$/, "") : node.text,
    );
    return (declarators.length > 0 ? declarators : [undefined]).map((declarator) => ({
      ...this.readDeclarator(declarator, base, scope),
      text,
      hasDefault: initial !== undefined,
    }));
  }

  /** C's declarators read from the outside in: each layer wraps the type so far. */
  private readDeclarator(outermost: Node | undefined, base: CType, scope: string[]): Pick<CVariable, "name" | "type"> {
    let type = base;
    let node = outermost;
    for (; node?.type.endsWith("_declarator"); node = field(node, "declarator") ?? innerDeclarator(node)) {
      const kind = node.type.replace(/^abstract_|_declarator$/g, "");
      if (kind === "pointer") type = { ...type, pointers: type.pointers + 1 };
      if (kind === "reference") type = { ...type, isReference: true };
      if (kind === "array") type = { ...type, pointers: type.pointers + 1, arraySize: field(node, "size")?.text ?? "" };
      if (kind === "function") type = { base: "", pointers: 0, signature: this.signature(node, type, scope) };
    }
    return { name: node && NAME.test(node.text) ? node.text : undefined, type };
  }

  private signature(node: Node, returns: CType, scope: string[]): CSignature {
    const list = field(node, "parameters");
    const parameters = (list?.namedChildren ?? [])
      .flatMap((parameter) => this.declared(parameter, scope))
      .filter(({ text }) => text !== "void");
    return { returns, parameters, isVariadic: Boolean(list && has(list, "...")) };
  }

  private qualified(name: string, scope: readonly string[]): string {
    return this.header.isCpp ? [...scope, name].join("::") : name;
  }

  /** The name under which `header.types` has the type. One that is defined here is added. */
  private typeName(node: Node, scope: string[]): string {
    const isSpecifier = SPECIFIERS.includes(node.type);
    const keyword = isSpecifier && !this.header.isCpp ? `${node.type.replace("_specifier", "")} ` : "";
    const written = oneLine((isSpecifier ? field(node, "name") : node)?.text ?? "");
    const body = isSpecifier ? field(node, "body") : undefined;
    if (!body) {
      const candidates = scope.map((_, index) => this.qualified(written, scope.slice(0, scope.length - index)));
      return keyword + (candidates.find((name) => this.header.types.has(name)) ?? written);
    }
    const name = written ? keyword + this.qualified(written, scope) : `(unnamed ${this.header.types.size})`;
    if (node.type === "enum_specifier")
      this.readEnum(name, body, has(node, "class") || has(node, "struct") ? [...scope, written] : scope);
    else if (scope.length < MAX_NESTING) this.readRecord(name, node, body, [...scope, written]);
    return name;
  }

  private readEnum(name: string, body: Node, scope: string[]): void {
    const { constants, types } = this.header;
    const members: string[] = [];
    let next: number | undefined = 0;
    for (const enumerator of body.namedChildren.filter(({ type }) => type === "enumerator")) {
      const member = this.qualified(field(enumerator, "name")?.text ?? "", scope);
      const given = field(enumerator, "value");
      const value: number | undefined = given
        ? evaluateConstant(given.text, (other) => constants.get(this.qualified(other, scope)) ?? constants.get(other))
        : next;
      constants.set(member, value);
      members.push(member);
      next = value === undefined ? undefined : value + 1;
    }
    types.set(name, { kind: "enum", members });
  }

  private readRecord(name: string, node: Node, body: Node, scope: string[]): void {
    const bases = node.namedChildren
      .filter(({ type }) => type === "base_class_clause")
      .flatMap((clause) => clause.namedChildren.filter((base) => base.previousSibling?.text === "public"))
      .map((base) => this.typeName(base, scope.slice(0, -1)));
    const isAbstract = body.namedChildren.some(({ text }) => /^virtual\b[^{]*=\s*0\s*;$/.test(text));
    const record: CRecord = { kind: "record", name, fields: [], methods: [], bases, usings: [], isAbstract };
    this.header.types.set(name, record);
    let isPublic = node.type !== "class_specifier";
    for (const member of body.namedChildren) {
      if (member.type === "access_specifier") isPublic = member.text.startsWith("public");
      if (member.type === "using_declaration") record.usings.push(/(\w+)\W*$/.exec(member.text)?.[1] ?? "");
      const isConstructor = !field(member, "type") && field(member, "declarator")?.firstChild?.text === scope.at(-1);
      if (isConstructor) record.constructors ??= [];
      if (isPublic) this.readMember(member, scope, record);
    }
  }

  /** The comments that stand right above `node`, on lines of their own. */
  private commentBefore({ startIndex }: Node): string {
    const { text, comments } = this.source;
    let start = startIndex;
    const after = firstWhere(comments.length, (index) => (comments[index]?.[1] ?? 0) > startIndex);
    for (let index = after - 1; index >= 0; index--) {
      const [from = 0, to = 0] = comments[index] ?? [];
      const beginsLine = text.slice(text.lastIndexOf("\n", from) + 1, from).trim() === "";
      if (!beginsLine || !/^[\w \t]*\n?[\w \t]*$/.test(text.slice(to, start))) break;
      start = from;
    }
    return text.slice(start, startIndex);
  }
}

function innerDeclarator(node: Node): Node | undefined {
  return /reference|parenthesized|attributed/.test(node.type)
    ? node.namedChildren.find(({ type }) => /declarator$|identifier$/.test(type))
    : undefined;
}
