(* A checker for facts about given matrices. It evaluates terms, and trusts none of its hints. *)
From Coq Require Import ZArith QArith.
From mathcomp Require Import all_ssreflect all_algebra ssrZ zify.
From Feedback Require Import Vocabulary Entries Forms Spectral Textbook Signs Terms Facts Tables.
From Feedback Require Import Reading.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Close Scope Q_scope.
Local Open Scope ring_scope.

Inductive given :=
| RealScalar of Q
| ComplexScalar of Q & Q
| RealMatrix of nat & nat & (nat -> nat -> Q)
| ComplexMatrix of nat & nat & (nat -> nat -> Q) & (nat -> nat -> Q).

(* A row of a hint starts with so many zeros. *)
Inductive run T := Run of N & seq T.
Definition runs T (f : T -> number) : seq (run T) -> table :=
  map (fun '(Run k r) => ncons (N.to_nat k) nought (map f r)).

(* scale X is within slack of slack I + P^* P - N^* N. Rounding keeps these numbers short. *)
Record factors := Factors { scale : Q; slack : Z; added : table; removed : table }.

Record hint := Hint {
  positives : nat; negatives : nat; zeros : nat;
  of_matrix : factors; of_negative : factors;
  null : table; null_inverse : table; (* a basis of the kernel, and a left inverse of it *)
  helper : table (* an inverse, a root, or a generalised inverse *) }.

Definition only s := let none := Factors (Qmake 0 1) 0 [::] [::] in Hint 0 0 0 none none [::] [::] s.

Local Notation names := (names_of [::]).
Local Notation order := (dim names).
Local Notation "'do' x <- a ; b" := (obind (fun x => b) a)
  (at level 200, x name, right associativity).
Definition provided T (b : bool) (x : T) := if b then Some x else None.
Definition real (q : Q) : number := (q, Qmake 0 1).
Definition identity n := tshift n 0.
Definition hermitian n s := tequal n n (tadjoint n s) s.

Definition positive_but n k s f :=
  let: Factors c e P N := f in
  let near := tsub (tadd (tscale (real c) s) (tgram k n N)) (tgram (seq.size P) n P) in
  let error := tnorm2 n n (tsub near (tscalar n (integer e))) in
  [&& above_zero (real c), above_zero (integer e)
    & above_zero (plus (times (integer e) (integer e)) (times (integer (-1)) error))].

Definition has_signs n s h :=
  let: (p, q, z) := (positives h, negatives h, zeros h) in
  [&& n == p + q + z, hermitian n s,
      positive_but n (q + z) s (of_matrix h), positive_but n (p + z) (tneg s) (of_negative h),
      tequal z z (tmul n (null_inverse h) (null h)) (identity z) & tnull n z (tmul n s (null h))]%N.

(* The answer to a question that includes "is it Hermitian?", if the hint has the right signs. *)
Definition by_signs n s h (answer : bool) :=
  if hermitian n s then provided (has_signs n s h) answer else Some false.

Definition table_of (g : given) m n : option table :=
  let at_shape k l f := provided ((k == m) && (l == n)) (tabulate m n f) in
  match g with
  | RealScalar a => at_shape 1 1 (fun _ _ => real a)
  | ComplexScalar a b => at_shape 1 1 (fun _ _ => (a, b))
  | RealMatrix k l a => at_shape k l (fun i j => real (a i j))
  | ComplexMatrix k l a b => at_shape k l (fun i j => (a i j, b i j))
  end%N.

Section Checker.
Variables (values : seq given) (atoms : seq (nat * term * hint)).

(* A term such as the inverse of 2 I has a value at every order. *)
Definition hint_for n x := head (only [::]) [seq a.2 | a <- atoms & a.1 == (n, x)].

Fixpoint compute (x : term) m n : option table :=
  match x with
  | Var i => do g <- ohead (drop i values); table_of g m n
  | Num a => Some (tscalar m a)
  | Zero => Some [::]
  | Shift d => Some (tshift m (value names d))
  | Add a b => do s <- compute a m n; omap (tadd s) (compute b m n)
  | Neg a => omap tneg (compute a m n)
  | Mul k a b => do s <- compute a m (order k); omap (tmul (order k) s) (compute b (order k) n)
  | Scale k a b =>
      do s <- compute a (order k) (order k); omap (tscale (ttrace (order k) s)) (compute b m n)
  | Flip false false a => compute a m n
  | Flip false true a => omap tconj (compute a m n)
  | Flip true false a => omap (ttranspose m) (compute a n m)
  | Flip true true a => omap (tadjoint m) (compute a n m)
  | Inv a =>
      let t := helper (hint_for m x) in
      do s <- compute a m m; provided ((n == m) && tequal m m (tmul m s t) (identity m)) t
  | Sqrt a =>
      let h := hint_for m x in let t := helper h in
      do s <- compute a m m;
      provided [&& n == m, tequal m m (tmul m t t) s, has_signs m t h & negatives h == 0%N] t
  end.

Definition rank_is r c x h k :=
  do s <- compute x r c; provided (has_signs c (tgram r c s) h) (positives h == k).

Definition decide_on_kernel n k s t h :=
  let Q := tsub (identity n) (tmul k (helper h) t) in
  let S := tadd (tmul n (tmul n (tadjoint n Q) s) Q) (tgram k n t) in
  if ~~ hermitian n s then Some false
  else provided (tnull k n (tmul n t Q) && has_signs n S h) (positives h == n).

Fixpoint decide (f : fact) h : option bool :=
  let square n x answer := do s <- compute x (order n) (order n); by_signs (order n) s h answer in
  match f with
  | Null r c x => omap (tnull (order r) (order c)) (compute x (order r) (order c))
  | Semidefinite n x => square n x (negatives h == 0%N)
  | Definite n x => square n x (positives h == order n)
  | Full r c x => rank_is (order r) (order c) x h (order c)
  | Diagonal n x => omap (zero_off eqn (order n) (order n)) (compute x (order n) (order n))
  | Kernel n x k y =>
      do s <- compute x (order n) (order n); do t <- compute y (order k) (order n);
      decide_on_kernel (order n) (order k) s t h
  | Inertia n x a b c =>
      square n x ((order a, order b, order c) == (positives h, negatives h, zeros h))
  | Rank r c x a => rank_is (order r) (order c) x h (order a)
  | AtMost a b => Some (order a <= order b)%N
  | Not f => omap negb (decide f h)
  end.

Definition confirms := all2 (fun f h => decide f h == Some true).

End Checker.

Section Soundness.
Variable C : numClosedFieldType.
Local Notation mx := (mx C).

Definition meaning (g : given) : family C :=
  match g with
  | RealScalar a => just ((rational a)%:M : 'M_1)
  | ComplexScalar a b => just ((rational a + 'i * rational b)%:M : 'M_1)
  | RealMatrix m n a => just (rational_mx a : 'M_(m, n))
  | ComplexMatrix m n a b => just (rational_mx a + 'i *: rational_mx b : 'M_(m, n))
  end.

Lemma providedP T (b : bool) (x y : T) (G : Prop) : (b -> x = y -> G) -> provided b x = Some y -> G.
Proof. by case: b => // h []; apply: h. Qed.

Lemma mx_identity n : mx n n (identity n) = 1%:M.
Proof. by rewrite mx_shift shift1. Qed.

Lemma hermitianP n s : reflect (adjoint (mx n n s) = mx n n s) (hermitian n s).
Proof. by rewrite -mx_adjoint; apply: tequalP. Qed.

Lemma positive_butP n p k s f : adjoint (mx n n s) = mx n n s -> (p + k <= n)%N ->
  positive_but n k s f -> exists W : 'M_(n, p), definite (adjoint W *m mx n n s *m W).
Proof.
case: f => c e P N x room /and3P [/(above_zeroP C) c0 /(above_zeroP C) e0 /(above_zeroP C)].
rewrite of_plus !of_times (of_integer C (-1)) mulN1r subr_gt0 of_norm2.
by rewrite !mx_sub mx_add mx_scalar mx_scale !mx_gram; apply: positive_part.
Qed.

Lemma has_signsP n s h : has_signs n s h -> signs (mx n n s) (positives h) (negatives h) (zeros h).
Proof.
case/and5P=> /eqP filled /hermitianP x up down /andP [/(tequalP C) + /(tnullP C)].
rewrite !mx_mul mx_identity => inverse XZ.
have [|P dP] := @positive_butP _ (positives h) _ _ _ x _ up; first lia.
have [||N] := @positive_butP _ (negatives h) _ _ _ _ _ down; rewrite ?mx_neg ?adjointN ?x //.
  lia.
rewrite mulmxN mulNmx => dN; apply: Signs filled x dP dN _ XZ.
by apply/row_fullP; eexists; apply: inverse.
Qed.

Lemma by_signsP n s h (P : Prop) (answer b : bool) :
  (P -> adjoint (mx n n s) = mx n n s) ->
  (signs (mx n n s) (positives h) (negatives h) (zeros h) -> P <-> answer) ->
  by_signs n s h answer = Some b -> P <-> b.
Proof.
rewrite /by_signs => x e; case: (hermitianP n s) => [_ /=|no [<-]]; last by split=> // /x.
by apply: providedP => /has_signsP /e + <-.
Qed.

Lemma table_ofP g m n s : table_of g m n = Some s -> meaning g m n = mx m n s.
Proof.
case: g => [a|a b|k l a|k l a b]; apply: providedP => /andP [/eqP <- /eqP <-] <-.
all: rewrite mx_tabulate /meaning justK; apply/matrixP => i j.
all: by rewrite !mxE ?ord1 // of_real.
Qed.

Variables (values : seq given) (atoms : seq (nat * term * hint)).
Local Notation symbols := (symbols_of (map meaning values)).
Local Notation compute := (compute values atoms).

(* Name the table of each subterm that is computed, and replace the subterm's value by it. *)
Local Ltac subterms sound := repeat match goal with |- context [compute ?a ?m ?n] =>
  let s := fresh "s" in let e := fresh "e" in
  destruct (compute a m n) as [s|] eqn:e; rewrite //=; sound e end.

Lemma computeP x m n s : compute x m n = Some s -> eval names symbols x m n = mx m n s.
Proof.
elim: x m n s => [i|a||d|a f b g|a f|k a f b g|k a f b g|[] [] a f|a f|a f] m n t /=.
all: subterms ltac:(fun e => match goal with IH : forall m n s, _ -> _ |- _ =>
  rewrite (IH _ _ _ e) end).
- by elim: values i => [|g gs IH] [|i] //=; [apply: table_ofP | apply: IH].
- by case=> <-; rewrite mx_scale mx_shift.
- by case=> <-; rewrite mx_nil.
- by case=> <-; rewrite mx_shift.
- by case=> <-; rewrite mx_add.
- by case=> <-; rewrite mx_neg.
- by case=> <-; rewrite mx_mul.
- by case=> <-; rewrite mx_scale of_trace.
- by case=> <-; rewrite mx_adjoint.
- by case=> <-; rewrite mx_transpose.
- by case=> <-; rewrite mx_conj.
- by case=> <-.
- apply: providedP => /andP [/eqP -> /(tequalP C) + <-]; rewrite mx_mul mx_identity shift1 => one.
  by rewrite -one mulKmx // (mulmx1_unit one).1.
apply: providedP => /and4P [/eqP -> /(tequalP C) <- /has_signsP /signs_semidefinite h /h root <-].
by rewrite mx_mul sqrtmx_unique // shift1 mulmx1.
Qed.

Lemma rank_isP r c x h k b :
  rank_is values atoms r c x h k = Some b -> (\rank (eval names symbols x r c) == k) = b.
Proof.
rewrite /rank_is; subterms ltac:(fun e => rewrite (computeP e)).
by apply: providedP => /has_signsP; rewrite mx_gram => /signs_rank ->.
Qed.

Lemma on_kernelP n k s t h b :
  decide_on_kernel n k s t h = Some b -> definite_on_kernel (mx n n s) (mx k n t) <-> b.
Proof.
rewrite /decide_on_kernel; case: (hermitianP n s) => [x /=|no [<-]]; last by split=> // [] [].
apply: providedP => /andP [/(tnullP C) + /has_signsP /signs_definite] => + + <-.
rewrite mx_add mx_gram !mx_mul mx_adjoint => KQ; apply: iff_trans.
by apply: on_kernel x _ KQ; rewrite mx_sub mx_mul mx_identity.
Qed.

Lemma decideP f h b : decide values atoms f h = Some b -> holds names symbols f <-> b.
Proof.
elim: f b => [r c x|n x|n x|r c x|n x|n x k y|n x p q z|r c x k|p q|f IH] b /=;
  subterms ltac:(fun e => rewrite (computeP e)).
- by case=> <-; apply: rwP (tnullP _ _ _ _).
- by apply: by_signsP => [[]|/signs_semidefinite].
- by apply: by_signsP => [[]|/signs_definite].
- by move/rank_isP <-.
- case=> <-; split=> [/is_diag_mxP|/(zero_offP C)] d; [apply/(zero_offP C) | apply/is_diag_mxP];
    exact: d.
- exact: on_kernelP.
- by apply: by_signsP => [[]|/signs_unique].
- by move/rank_isP <-; apply: rwP eqP.
- by case=> <-.
by case: (decide _ _ _ _) IH => // a /(_ a erefl) e [<-]; rewrite e; apply: rwP negP.
Qed.

Lemma begin facts hints P : confirms values atoms facts hints = true ->
  (agree (seq.size values) symbols symbols -> left_to_show names symbols facts P) -> P.
Proof.
move=> ok; apply=> //.
by elim: facts hints ok => [|f facts IH] [|h hints] //= /andP [/eqP /decideP -> /IH].
Qed.

End Soundness.

(* Prove a statement whose first [let]s give the values that were confirmed. *)
Ltac by_values C confirmed :=
  lazymatch type of confirmed with confirms ?values ?atoms ?facts ?hints = true =>
    let listed := eval hnf in values in assume_each listed; cbv zeta;
    refine (@begin C values atoms facts hints _ confirmed _); intro; read_goals O
  end.
