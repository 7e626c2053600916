(* From a checked law to its statement in plain MathComp. The tactics walk both together. *)
From Coq Require Import ZArith QArith.
From mathcomp Require Import all_ssreflect all_algebra ssrZ zify.
From Feedback Require Import Vocabulary Forms Spectral Terms Facts.
Set Implicit Arguments.
Unset Strict Implicit.
Unset Printing Implicit Defensive.
Import Order.TTheory GRing.Theory Num.Theory.
Close Scope Q_scope.
Local Open Scope ring_scope.

Definition names_of (sizes : seq nat) j := Z.of_nat (nth 1%N sizes j).
Definition just (C : numClosedFieldType) m n (A : 'M[C]_(m, n)) : family C :=
  fun m' n' => conform_mx 0 A.
Definition symbols_of C (values : seq (family C)) := nth (fun m n => 0) values.

Lemma justK (C : numClosedFieldType) m n (A : 'M[C]_(m, n)) : just A m n = A.
Proof. exact: conform_mx_id. Qed.

Definition sized names s n := value names s = Z.of_nat n.

Lemma sizedE names s n : sized names s n -> dim names s = n.
Proof. by rewrite /dim => ->; rewrite Nat2Z.id. Qed.

Lemma sized_name sizes j : sized (names_of sizes) (ncons j.+1 Z0 ONE) (nth 1%N sizes j).
Proof.
rewrite /sized /= -[j in RHS]add0n -/(names_of _ _).
elim: j 0%N => [|j IH] i; last by rewrite addnS -addSn -(IH i.+1).
by rewrite addn0 /ncons /iter /ONE /dot; lia.
Qed.
Lemma sized_count names c z : Z.of_nat c = z -> sized names (stimes z ONE) c.
Proof. by rewrite /sized value_times /=; lia. Qed.
Lemma sized_add names s t m n : sized names s m -> sized names t n ->
  sized names (sadd s t) (m + n).
Proof. by rewrite /sized value_add; lia. Qed.
Lemma sized_times names s c z n : Z.of_nat c = z -> sized names s n ->
  sized names (stimes z s) (c * n).
Proof. by rewrite /sized value_times => <- ->; lia. Qed.

Section Reading.
Variables (C : numClosedFieldType) (names : nat -> Z) (symbols : nat -> family C).
Local Notation M m n := 'M[C]_(m, n).
Local Notation sized := (sized names).
Local Notation holds := (holds names symbols).
Implicit Types (m n p q : nat) (a b : C).

Definition denotes x m n (A : M m n) := eval names symbols x m n = A.
Definition scalar_denotes x a := eval names symbols x 1%N 1%N 0 0 = a.

(* So that a lemma takes only its premises. *)
Set Contextual Implicit.
Local Ltac plain := rewrite /denotes /scalar_denotes /=.

Lemma read_chosen i m n : denotes (Var i) (symbols i m n).
Proof. by []. Qed.
Lemma read_free count given i m n (A : M m n) :
  agree count given symbols -> (i < count)%N = true -> given i = just A -> denotes (Var i) A.
Proof. by move=> same small e; plain; rewrite same // e justK. Qed.
Lemma read_zero m n : denotes Zero (0 : M m n).
Proof. by []. Qed.
Lemma read_identity n : denotes Id (1%:M : M n n).
Proof. exact: shift1. Qed.
Lemma read_scalar x a : scalar_denotes x a -> denotes x (a%:M : M 1 1).
Proof. by move=> <-; apply: mx11_scalar. Qed.
Lemma read_add x y m n (A B : M m n) : denotes x A -> denotes y B -> denotes (Add x y) (A + B).
Proof. by move=> <- <-. Qed.
Lemma read_neg x m n (A : M m n) : denotes x A -> denotes (Neg x) (- A).
Proof. by move=> <-. Qed.
Lemma read_mul k x y m p n (A : M m p) (B : M p n) :
  sized k p -> denotes x A -> denotes y B -> denotes (Mul k x y) (A *m B).
Proof. by move=> /sizedE e; plain; rewrite e => -> ->. Qed.
Lemma read_scale x y a m n (A : M m n) :
  scalar_denotes x a -> denotes y A -> denotes (Scale ONE x y) (a *: A).
Proof. by move=> <- <-; plain; rewrite trace_mx11. Qed.
Lemma read_transpose x m n (A : M m n) : denotes x A -> denotes (Flip true false x) A^T.
Proof. by move=> <-. Qed.
Lemma read_adjoint x m n (A : M m n) : denotes x A -> denotes (Flip true true x) (adjoint A).
Proof. by move=> <-. Qed.
Lemma read_inverse x n (A : M n n) : denotes x A -> denotes (Inv x) (invmx A).
Proof. by move=> <-; plain; rewrite shift1 mulmx1. Qed.
Lemma read_root x n (A : M n n) : denotes x A -> denotes (Sqrt x) (sqrtmx A).
Proof. by move=> <-; plain; rewrite shift1 mulmx1. Qed.
Lemma read_conform x m n p q (B : M m n) (A : M p q) :
  p = m -> q = n -> denotes x A -> denotes x (conform_mx B A).
Proof. by move=> e f; move: B; rewrite -e -f => B; rewrite conform_mx_id. Qed.

Lemma read_row k l x y m p q (A : M m p) (B : M m q) :
  sized k p -> sized l q -> denotes x A -> denotes y B -> denotes (Row k l x y) (row_mx A B).
Proof.
move=> e /sizedE f; plain; rewrite value_neg (sizedE e) e f shift_left shift_right => -> ->.
by rewrite !mul_mx_row add_row_mx !mulmx1 !mulmx0 addr0 add0r.
Qed.

Lemma read_col k l x y p q n (A : M p n) (B : M q n) :
  sized k p -> sized l q -> denotes x A -> denotes y B -> denotes (Col k l x y) (col_mx A B).
Proof.
move=> e /sizedE f; plain; rewrite (sizedE e) e f => -> ->; apply: trmx_inj.
rewrite linearD /= !trmx_mul !shiftT shift_left shift_right tr_col_mx.
by rewrite !mul_mx_row add_row_mx !mulmx1 !mulmx0 addr0 add0r.
Qed.

Lemma scalar_entry x (A : M 1 1) : denotes x A -> scalar_denotes x (A 0 0).
Proof. by move=> <-. Qed.
Lemma scalar_matrix x a : denotes x (a%:M : M 1 1) -> scalar_denotes x a.
Proof. by rewrite /scalar_denotes => ->; rewrite mxE. Qed.
Lemma scalar_zero : scalar_denotes Zero 0.
Proof. by plain; rewrite mxE. Qed.
Lemma scalar_identity : scalar_denotes Id 1.
Proof. by plain; rewrite mxE. Qed.
Lemma scalar_number u : scalar_denotes (Num u) (of_number u).
Proof. by plain; rewrite !mxE mulr1. Qed.
Lemma scalar_i : scalar_denotes (Num (Qmake 0 1, Qmake 1 1)) 'i.
Proof. by plain; rewrite !mxE /of_number /of_Q /= !divr1 !mulr1 add0r. Qed.
Lemma scalar_natural z p : Z.of_nat p = z -> scalar_denotes (Num (integer z)) p%:R.
Proof. by move=> <-; rewrite -of_Z_nat -of_integer; apply: scalar_number. Qed.
Lemma scalar_fraction z d p q : Z.of_nat p = z -> Z.of_nat q = Zpos d ->
  scalar_denotes (Num (Qmake z d, Qmake 0 1)) (p%:R / q%:R).
Proof. by move=> e f; rewrite /scalar_denotes scalar_number of_real // -!of_Z_nat e f. Qed.
Lemma scalar_add x y a b :
  scalar_denotes x a -> scalar_denotes y b -> scalar_denotes (Add x y) (a + b).
Proof. by move=> <- <-; plain; rewrite [LHS]mxE. Qed.
Lemma scalar_neg x a : scalar_denotes x a -> scalar_denotes (Neg x) (- a).
Proof. by move=> <-; plain; rewrite [LHS]mxE. Qed.
Lemma scalar_mul x y a b :
  scalar_denotes x a -> scalar_denotes y b -> scalar_denotes (Mul ONE x y) (a * b).
Proof. by move=> <- <-; plain; rewrite [LHS]mxE big_ord1. Qed.
Lemma scalar_scale x y a b :
  scalar_denotes x a -> scalar_denotes y b -> scalar_denotes (Scale ONE x y) (a * b).
Proof. by move=> <- <-; plain; rewrite [LHS]mxE trace_mx11. Qed.
Lemma scalar_trace k x n (A : M n n) :
  sized k n -> denotes x A -> scalar_denotes (Trace k x) (\tr A).
Proof. by move=> /sizedE e <-; plain; rewrite e !mxE mulr1. Qed.
Lemma scalar_conj x a : scalar_denotes x a -> scalar_denotes (Flip true true x) a^*.
Proof. by move=> <-; plain; rewrite !mxE. Qed.
Lemma scalar_inverse x a : scalar_denotes x a -> scalar_denotes (Inv x) a^-1.
Proof. by move/read_scalar/read_inverse; rewrite invmx_scalar; apply: scalar_matrix. Qed.

Section Shaped.
Variables (r c : size) (x : term) (m n : nat) (A : M m n).
Hypotheses (rows : sized r m) (columns : sized c n) (e : denotes x A).
Local Ltac shaped := rewrite /= (sizedE rows) (sizedE columns) e.

Lemma says_zero : holds (Null r c x) <-> A = 0.
Proof. by shaped. Qed.
Lemma says_equal y B : denotes y B -> holds (Equal r c x y) <-> A = B.
Proof. by move=> f; shaped; rewrite f; split=> [/subr0_eq|->]; rewrite ?subrr. Qed.
Lemma says_real : holds (Real r c x) <-> real_mx A.
Proof. by shaped; split=> [/subr0_eq|->]; rewrite ?subrr. Qed.
Lemma says_full : holds (Full r c x) <-> \rank A = n.
Proof. by shaped; split=> /eqP. Qed.
Lemma says_rank k p : sized k p -> holds (Rank r c x k) <-> \rank A = p.
Proof. by move=> /sizedE <-; shaped. Qed.
End Shaped.

Section Square.
Variables (r : size) (x : term) (n : nat) (A : M n n).
Hypotheses (order : sized r n) (e : denotes x A).
Local Ltac square := rewrite /= (sizedE order) e.

Lemma says_semidefinite : holds (Semidefinite r x) <-> semidefinite A.
Proof. by square. Qed.
Lemma says_definite : holds (Definite r x) <-> definite A.
Proof. by square. Qed.
Lemma says_invertible : holds (Full r r x) <-> A \in unitmx.
Proof. by square; rewrite row_full_unit. Qed.
Lemma says_diagonal : holds (Diagonal r x) <-> is_diag_mx A.
Proof. by square. Qed.
Lemma says_kernel k y p (K : M p n) :
  sized k p -> denotes y K -> holds (Kernel r x k y) <-> definite_on_kernel A K.
Proof. by move=> /sizedE s f; square; rewrite s f. Qed.
Lemma says_inertia s t u m p q :
  sized s m -> sized t p -> sized u q -> holds (Inertia r x s t u) <-> inertia A m p q.
Proof. by move=> /sizedE <- /sizedE <- /sizedE <-; square. Qed.
End Square.

Section Scalar.
Variables (x : term) (a : C).
Hypothesis e : scalar_denotes x a.

Lemma says_scalar_zero : holds (Null ONE ONE x) <-> a = 0.
Proof.
rewrite -e; split=> [-> | z]; first by rewrite mxE.
by apply/matrixP => i j; rewrite !ord1 z mxE.
Qed.
Lemma says_nonnegative : holds (Semidefinite ONE x) <-> 0 <= a.
Proof. by rewrite -e; apply: semidefinite11. Qed.
Lemma says_positive : holds (Definite ONE x) <-> 0 < a.
Proof. by rewrite -e; apply: definite11. Qed.
Lemma says_nonzero : holds (Full ONE ONE x) <-> a != 0.
Proof. by rewrite -e /= row_full_unit unitmxE det_mx11 unitfE. Qed.
End Scalar.

Section Scalars.
Variables (x y : term) (a b : C).
Hypotheses (e : scalar_denotes x a) (f : scalar_denotes y b).
Let difference := scalar_add e (scalar_neg f).

Lemma says_scalar_equal : holds (Equal ONE ONE x y) <-> a = b.
Proof. by rewrite (says_scalar_zero difference); split=> [/subr0_eq|->]; rewrite ?subrr. Qed.
Lemma says_le : holds (Semidefinite ONE (Sub x y)) <-> b <= a.
Proof. by rewrite -subr_ge0; apply: says_nonnegative. Qed.
Lemma says_lt : holds (Definite ONE (Sub x y)) <-> b < a.
Proof. by rewrite -subr_gt0; apply: says_positive. Qed.
End Scalars.

Lemma says_scalar_real x a : scalar_denotes x a -> holds (Real ONE ONE x) <-> a \is Num.real.
Proof.
move=> e; rewrite (@says_scalar_equal _ _ a^* a) //; first by split=> /CrealP.
by rewrite -e; plain; rewrite mxE.
Qed.

Lemma says_at_most s t m n : sized s m -> sized t n -> holds (AtMost s t) <-> (m <= n)%N.
Proof. by move=> /sizedE <- /sizedE <-. Qed.
Lemma says_not f P : (holds f <-> P) -> holds (Not f) <-> ~ P.
Proof. by rewrite /=; tauto. Qed.

Unset Contextual Implicit.

(* What is left of a law, and of the statement, as their parts are matched in turn. *)
Definition left_to_assume (l : law) given (P : Prop) :=
  (all_hold names symbols given ->
   exists2 symbols', agree (free l) symbols symbols' & all_hold names symbols' (goals l)) -> P.
Definition left_to_show goals (P : Prop) := all_hold names symbols goals -> P.

Set Contextual Implicit.

Lemma assume_one l f given P Q :
  (holds f <-> P) -> left_to_assume l given Q -> left_to_assume l (f :: given) (P -> Q).
Proof. by move=> e rest h /e p; apply: rest => g; apply: h. Qed.
Lemma show_one f goals P Q :
  (holds f <-> P) -> left_to_show goals Q -> left_to_show (f :: goals) (P /\ Q).
Proof. by move=> e rest [/e p /rest]. Qed.
Lemma show_last f P : (holds f <-> P) -> left_to_show [:: f] P.
Proof. by move=> e [/e]. Qed.
Lemma show_some goals T (w : T) P : left_to_show goals (P w) -> left_to_show goals (ex P).
Proof. by move=> h /h; exists w. Qed.

End Reading.

Unset Contextual Implicit.

Lemma assume_none C names (symbols : nat -> family C) l P :
  (forall symbols', agree (free l) symbols symbols' -> left_to_show names symbols' (goals l) P) ->
  left_to_assume names symbols l [::] P.
Proof. by move=> h [] // symbols' /h. Qed.

Lemma begin C (t : theorem) sizes (symbols : nat -> family C) P : all (leq 1) sizes ->
  (agree (free (statement t)) symbols symbols ->
   left_to_assume (names_of sizes) symbols (statement t) (given (statement t)) P) -> P.
Proof.
move=> /allP p; apply=> //; apply: proof => j; rewrite /names_of.
suff : (0 < nth 1 sizes j)%N by lia.
by case: (ltnP j (seq.size sizes)) => [/(mem_nth 1%N) /p|/(nth_default 1%N) ->].
Qed.

Arguments denotes {C} names symbols x {m n} A.

(* A proof that says which integer the numeral c is. A large one is never put in unary. *)
Ltac numeral c := lazymatch c with
  | N.to_nat ?p => constr:(N_nat_Z p)
  | _ => constr:(erefl (Z.of_nat c))
  end.

Ltac position n sizes := lazymatch sizes with
  | n :: _ => constr:(O)
  | _ :: ?rest => let j := position n rest in constr:(S j)
  end.

Ltac size_proof sizes n :=
  lazymatch n with
  | (?a + ?b)%N =>
      let p := size_proof sizes a in let q := size_proof sizes b in constr:(sized_add p q)
  | (?c * ?a)%N => let e := numeral c in let p := size_proof sizes a in constr:(sized_times e p)
  | _ => match n with
    | _ => let j := position n sizes in constr:(sized_name sizes j)
    | _ => let e := numeral n in constr:(sized_count (names_of sizes) e)
    end
  end.

Ltac read_size := lazymatch goal with |- sized (names_of ?sizes) _ ?n =>
  let p := size_proof sizes n in exact_no_check p end.

Ltac read_natural := lazymatch goal with |- Z.of_nat ?c = _ => let e := numeral c in exact e end.

Ltac read_free := lazymatch goal with same : agree _ _ ?symbols |- denotes _ ?symbols _ _ =>
  refine (read_free same _ _); exact erefl end.

Ltac read_matrix x A :=
  lazymatch A with
  | _ + _ => refine (read_add _ _)
  | - _ => refine (read_neg _)
  | _ *m _ => refine (read_mul _ _ _)
  | _ *: _ => refine (read_scale _ _)
  | _^T => refine (read_transpose _)
  | adjoint _ => refine (read_adjoint _)
  | invmx _ => refine (read_inverse _)
  | sqrtmx _ => refine (read_root _)
  | row_mx _ _ => refine (read_row _ _ _ _)
  | col_mx _ _ => refine (read_col _ _ _ _)
  | block_mx _ _ _ _ => rewrite {1}/block_mx
  | conform_mx _ _ => refine (read_conform _ _ _); [clear; lia | clear; lia | ]
  | 0 => exact: read_zero
  | _%:M => lazymatch eval hnf in x with
    | Shift _ => exact: read_identity
    | _ => refine (read_scalar _)
    end
  | _ _ _ _ => exact: read_chosen
  | _ => read_free
  end.

Ltac read_scalar x a :=
  lazymatch a with
  | fun_of_matrix _ _ _ => refine (scalar_entry _)
  | \tr _ => refine (scalar_trace _ _)
  | _ => lazymatch eval hnf in x with
    | Var _ => refine (scalar_matrix _); read_free
    | Num _ => lazymatch a with
      | 1 / _ => refine (@scalar_fraction _ _ _ _ _ 1%N _ erefl _); read_natural
      | _ / _ => refine (scalar_fraction _ _); read_natural
      | 0 => refine (@scalar_natural _ _ _ _ 0%N erefl)
      | 1 => refine (@scalar_natural _ _ _ _ 1%N erefl)
      | _%:R => refine (scalar_natural _); read_natural
      | _ => exact: scalar_i
      end
    | Zero => exact: scalar_zero
    | Shift _ => exact: scalar_identity
    | Add _ _ => refine (scalar_add _ _)
    | Neg _ => refine (scalar_neg _)
    | Mul _ _ _ => refine (scalar_mul _ _)
    | Scale _ _ _ => refine (scalar_scale _ _)
    | Flip _ _ _ => refine (scalar_conj _)
    | Inv _ => refine (scalar_inverse _)
    end
  end.

Ltac read_terms :=
  lazymatch goal with
  | |- sized _ _ _ => read_size
  | |- denotes _ _ ?x ?A => read_matrix x A; read_terms
  | |- scalar_denotes _ _ ?x ?a => read_scalar x a; read_terms
  end.

Ltac read_fact :=
  lazymatch goal with |- holds _ _ ?f <-> ?P =>
  lazymatch P with
  | ~ _ => refine (says_not _); read_fact
  | _ => lazymatch P with
    | real_mx _ => refine (says_real _ _ _)
    | semidefinite _ => refine (says_semidefinite _ _)
    | definite _ => refine (says_definite _ _)
    | definite_on_kernel _ _ => refine (says_kernel _ _ _ _)
    | inertia _ _ _ _ => refine (says_inertia _ _ _ _ _)
    | \rank _ = _ => lazymatch eval hnf in f with
      | Full _ _ _ => refine (says_full _ _ _)
      | _ => refine (says_rank _ _ _ _)
      end
    | @eq ?T _ 0 => lazymatch eval hnf in T with
      | matrix _ _ _ => refine (says_zero _ _ _)
      | _ => refine (says_scalar_zero _)
      end
    | @eq ?T _ _ => lazymatch eval hnf in T with
      | matrix _ _ _ => refine (says_equal _ _ _ _)
      | _ => refine (says_scalar_equal _ _)
      end
    | is_true (is_diag_mx _) => refine (says_diagonal _ _)
    | is_true (leq _ _) => refine (says_at_most _ _)
    | is_true (0 <= _) => refine (says_nonnegative _)
    | is_true (_ <= _) => refine (says_le _ _)
    | is_true (0 < _) => refine (says_positive _)
    | is_true (_ < _) => refine (says_lt _ _)
    | is_true (_ != _) => refine (says_nonzero _)
    | is_true (_ \in unitmx) => refine (says_invertible _ _)
    | is_true (_ \is Num.real) => refine (says_scalar_real _)
    end; read_terms
  end end.

Ltac read_goals i :=
  lazymatch goal with |- left_to_show _ ?symbols _ ?P =>
  lazymatch P with
  | exists _ : matrix _ ?m ?n, _ =>
      refine (@show_some _ _ _ _ _ (symbols i m n) _ _); cbv beta; read_goals (S i)
  | exists _, _ =>
      refine (@show_some _ _ _ _ _ (symbols i 1%N 1%N 0 0) _ _); cbv beta; read_goals (S i)
  | _ /\ _ => refine (show_one _ _); [read_fact | read_goals i]
  | _ => refine (show_last _); read_fact
  end end.

Ltac read_given :=
  lazymatch goal with |- left_to_assume _ _ ?l _ ?P =>
  lazymatch P with
  | _ -> _ => refine (assume_one _ _); [read_fact | read_given]
  | _ => refine (assume_none _); intros ? ?; let i := eval cbv in (free l) in read_goals i
  end end.

Ltac assume_each items :=
  lazymatch items with
  | _ :: ?rest => intro; assume_each rest
  | _ => idtac
  end.

(* Prove a statement by a checked law, at these sizes and values of its free symbols. *)
Ltac by_law C t sizes values :=
  cbv zeta; assume_each sizes;
  refine (@begin C t sizes (@symbols_of C values) _ _ _);
  [ by rewrite /=; do ?[apply/andP; split] | intro; read_given ].
